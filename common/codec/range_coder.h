// Adaptive binary arithmetic coding (Witten, Neal and Cleary 1987). proto/pieces.md specifies it.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sightline {

/// Names the circumstances of a decision. Each has a probability of its own, which it learns.
class Context {
 public:
  static constexpr std::size_t kCount = 1 << 15;

  constexpr Context() = default;

  /// A narrower context.
  template <typename... Details>
  constexpr Context with(Details... details) const {
    Context narrower = *this;
    ((narrower.hash_ = stirred(narrower.hash_ + static_cast<std::uint32_t>(details) + 1)), ...);
    return narrower;
  }

  std::size_t index() const { return hash_ >> 17; }

 private:
  static constexpr std::uint32_t stirred(std::uint32_t x) { return (x ^ x >> 15) * 0x9e3779b1; }

  std::uint32_t hash_ = 0;
};

/// How often each context has met a zero, and a one.
using BitCounts = std::vector<std::array<std::uint32_t, 2>>;

/// The probabilities with which a coder starts. Without them, a few dozen bytes would be over
/// before it had learnt anything.
class Priors {
 public:
  /// Every decision is even.
  Priors();
  explicit Priors(const BitCounts& tally);

  /// A byte for each context. The second throws Error if there are not so many.
  std::string bytes() const;
  static Priors from_bytes(std::string_view bytes);

 private:
  friend class RangeCoder;

  /// The chance of a one in 12 bits, then in 4 how much experience that rests on.
  std::vector<std::uint16_t> states_;
};

/// Writes or reads. Each call takes a value and returns one: a writer writes it and gives it back,
/// and a reader ignores it and gives what it read. So one function serves both ways, and the two
/// cannot disagree.
class RangeCoder {
 public:
  /// A writer, which also counts its decisions in `tally` if there is one.
  explicit RangeCoder(const Priors& priors, BitCounts* tally = nullptr);
  /// A reader. `bytes` must outlive it.
  RangeCoder(const Priors& priors, std::string_view bytes);

  bool bit(Context context, bool value) {
    std::uint16_t& state = states_[context.index()];
    const int chance = state >> 4;
    const int experience = state & 15;
    value = code(chance, value);
    if (tally_ != nullptr) ++(*tally_)[context.index()][value ? 1 : 0];
    const int step = (value ? 4095 - chance : chance - 1) * kRates[experience] >> 16;
    state = static_cast<std::uint16_t>((value ? chance + step : chance - step) << 4 |
                                       (experience < 15 ? experience + 1 : 15));
    return value;
  }

  /// One of `count` cases, the likeliest first.
  int choice(Context context, int value, int count);

  /// Below 2^47. It learns the length in bits, and the first `learnt_bits` after the leading one.
  std::uint64_t number(Context context, std::uint64_t value, int learnt_bits = 2);
  std::int64_t signed_number(Context context, std::int64_t value, int learnt_bits = 2);
  /// For one whose size can be guessed: its lowest bits, if that is above zero, are not learnt.
  std::int64_t signed_number_near(Context context, std::int64_t value, int plain_bit_count);
  /// The lowest `count`, of which nothing can be learnt.
  std::uint64_t plain_bits(std::uint64_t value, int count);

  /// Throws the Error for a malformed piece, unless `condition` holds.
  static void require(bool condition);

  /// What a writer has written.
  std::string finish() &&;

 private:
  /// In 65,536ths: one over the number of decisions seen, and then ever more slowly.
  static constexpr std::array<int, 16> kRates{26214, 18725, 14564, 11916, 10082, 8738, 7710, 6554,
                                              5461,  4681,  4096,  3449,  2979,  2621, 2260, 1820};

  bool code(int chance, bool value) {
    const std::uint32_t middle =
        low_ + static_cast<std::uint32_t>(std::uint64_t{high_ - low_} * chance >> 12);
    if (is_reading_) value = window_ <= middle;
    value ? high_ = middle : low_ = middle + 1;
    while ((low_ ^ high_) >> 24 == 0) shift();
    return value;
  }
  void shift();

  std::vector<std::uint16_t> states_;
  BitCounts* tally_ = nullptr;
  bool is_reading_ = false;
  std::uint32_t low_ = 0;
  std::uint32_t high_ = ~0U;
  std::uint32_t window_ = 0;
  std::string written_;
  std::string_view unread_;
};

}  // namespace sightline
