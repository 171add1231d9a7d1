#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace sightline {

/// A queue of what a front will reach as it moves out along x. Places are rounded to 1 part in 256,
/// which makes each operation a few instructions. What must not be late is rounded down, and what
/// must not be early, up.
template <typename Event>
class Front {
 public:
  void add_no_later(double x, const Event& event) { add(2 * step_of(x) + 1, event); }
  void add_no_sooner(double x, const Event& event) { add(2 * step_of(x) + 2, event); }

  bool is_empty() const { return count_ == 0; }

  Event take() {
    while (is_filled_[word_] == 0) ++word_;
    const std::uint32_t slot = 64 * word_ + std::countr_zero(is_filled_[word_]);
    Entry& entry = entries_[heads_[slot]];
    if (entry.next == kNone) is_filled_[word_] &= is_filled_[word_] - 1;
    free_ = std::exchange(heads_[slot], std::exchange(entry.next, free_));
    --count_;
    return entry.event;
  }

 private:
  static constexpr std::uint32_t kNone = ~0U;
  static constexpr int kShift = 15;
  static constexpr float kStartM = 32;
  static constexpr auto kFirst = std::bit_cast<std::uint32_t>(kStartM);
  /// To 500 km.
  static constexpr std::uint32_t kSteps = 14 * 256;

  struct Entry {
    Event event;
    std::uint32_t next;
  };

  static std::uint32_t step_of(double x) {
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(std::max(x, 0.0)) + kStartM);
    return std::min((bits - kFirst) >> kShift, kSteps - 2);
  }

  void add(std::uint32_t slot, const Event& event) {
    const std::uint64_t bit = std::uint64_t{1} << slot % 64;
    if (free_ == kNone) {
      free_ = static_cast<std::uint32_t>(entries_.size());
      entries_.push_back({event, kNone});
    }
    const std::uint32_t index = std::exchange(free_, entries_[free_].next);
    entries_[index] = {event, (is_filled_[slot / 64] & bit) != 0 ? heads_[slot] : kNone};
    heads_[slot] = index;
    is_filled_[slot / 64] |= bit;
    word_ = std::min(word_, slot / 64);
    ++count_;
  }

  std::vector<Entry> entries_;
  /// Of a list for each slot that is filled.
  std::vector<std::uint32_t> heads_ = std::vector<std::uint32_t>(2 * kSteps);
  std::array<std::uint64_t, 2 * kSteps / 64> is_filled_{};
  /// Of the list of entries that can be used again.
  std::uint32_t free_ = kNone;
  /// No slot before this word of is_filled_ is.
  std::uint32_t word_ = 0;
  std::size_t count_ = 0;
};

}  // namespace sightline
