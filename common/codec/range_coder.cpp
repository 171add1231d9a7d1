#include "common/codec/range_coder.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/error.h"

namespace sightline {
namespace {

constexpr int kEven = 2048;
constexpr std::uint16_t kInexperienced = kEven << 4;

std::uint16_t state_of(int byte) {
  constexpr int kExperienceOfAPrior = 9;
  return byte == 0 ? kInexperienced : static_cast<std::uint16_t>(byte << 8 | kExperienceOfAPrior);
}

/// One costs about a byte to send, so it must have saved more than that in the sample.
bool is_worth_a_prior(double zeros, double ones) {
  constexpr double kLeastBits = 20;
  // Even a fair decision gains a little, as its chance then wanders less.
  constexpr double kBitsWithout = 1.02;
  const double p = (ones + 0.5) / (zeros + ones + 1);
  const double entropy = -p * std::log2(p) - (1 - p) * std::log2(1 - p);
  return (zeros + ones) * (kBitsWithout - entropy) >= kLeastBits;
}

}  // namespace

Priors::Priors() : states_(Context::kCount, kInexperienced) {}

Priors::Priors(const BitCounts& tally) : Priors() {
  for (std::size_t i = 0; i < tally.size(); ++i) {
    const double zeros = tally[i][0];
    const double ones = tally[i][1];
    if (!is_worth_a_prior(zeros, ones)) continue;
    // Few values, which compress well, in steps that are finer where a decision is nearly sure.
    const double odds = std::exp2(std::round(1.5 * std::log2((ones + 0.5) / (zeros + 0.5))) / 1.5);
    states_[i] =
        state_of(std::clamp(static_cast<int>(std::lround(256 * odds / (1 + odds))), 1, 255));
  }
}

std::string Priors::bytes() const {
  std::string bytes;
  for (const std::uint16_t state : states_)
    bytes.push_back(static_cast<char>(state == kInexperienced ? 0 : state >> 8));
  return bytes;
}

Priors Priors::from_bytes(std::string_view bytes) {
  if (bytes.size() != Context::kCount) throw Error("the dictionary is malformed");
  Priors priors;
  std::ranges::transform(bytes, priors.states_.begin(),
                         [](unsigned char byte) { return state_of(byte); });
  return priors;
}

RangeCoder::RangeCoder(const Priors& priors, BitCounts* tally)
    : states_(priors.states_), tally_(tally) {}

RangeCoder::RangeCoder(const Priors& priors, std::string_view bytes)
    : states_(priors.states_), is_reading_(true), unread_(bytes) {
  for (int i = 0; i < 4; ++i) shift();
}

void RangeCoder::shift() {
  if (!is_reading_) written_.push_back(static_cast<char>(low_ >> 24));
  low_ <<= 8;
  high_ = high_ << 8 | 0xff;
  window_ <<= 8;
  if (unread_.empty()) return;
  window_ |= static_cast<unsigned char>(unread_.front());
  unread_.remove_prefix(1);
}

int RangeCoder::choice(Context context, int value, int count) {
  int chosen = 0;
  while (chosen + 1 < count && !bit(context.with(chosen), value == chosen)) ++chosen;
  return chosen;
}

std::uint64_t RangeCoder::number(Context context, std::uint64_t value, int learnt_bits) {
  const auto wanted = static_cast<int>(std::bit_width(value));
  int length = 4 * choice(context.with(0), wanted / 4, 12);
  length += bit(context.with(1, length), (wanted & 2) != 0) ? 2 : 0;
  length += bit(context.with(2, length), (wanted & 1) != 0) ? 1 : 0;
  if (length == 0) return 0;

  std::uint64_t result = 1;
  for (int done = 0, place = length - 2; place >= 0; ++done, --place) {
    const bool one = (value >> place & 1) != 0;
    const bool coded =
        done < learnt_bits ? bit(context.with(3, length, result), one) : code(kEven, one);
    result = result << 1 | (coded ? 1 : 0);
  }
  return result;
}

std::int64_t RangeCoder::signed_number(Context context, std::int64_t value, int learnt_bits) {
  const auto size = static_cast<std::int64_t>(number(context, std::abs(value), learnt_bits));
  return size != 0 && bit(context.with(4), value < 0) ? -size : size;
}

std::int64_t RangeCoder::signed_number_near(Context context, std::int64_t value,
                                            int plain_bit_count) {
  constexpr int kMostCounted = 8;
  const int count = std::clamp(plain_bit_count, 0, 14);
  const auto wanted = static_cast<std::uint64_t>(std::abs(value));
  std::uint64_t size =
      choice(context, static_cast<int>(std::min<std::uint64_t>(wanted >> count, kMostCounted)),
             kMostCounted + 1);
  if (size == kMostCounted) size += number(context.with(kMostCounted), (wanted >> count) - size, 0);
  size = size << count | plain_bits(wanted, count);
  return static_cast<std::int64_t>(size) * (size != 0 && code(kEven, value < 0) ? -1 : 1);
}

std::uint64_t RangeCoder::plain_bits(std::uint64_t value, int count) {
  std::uint64_t result = 0;
  while (count-- > 0) result = result << 1 | (code(kEven, (value >> count & 1) != 0) ? 1 : 0);
  return result;
}

void RangeCoder::require(bool condition) {
  if (!condition) throw Error("a piece is malformed");
}

/// A reader takes zeros to follow the end, so one more byte is enough, and zeros may go.
std::string RangeCoder::finish() && {
  if (low_ != 0) written_.push_back(static_cast<char>(((low_ - 1) >> 24) + 1));
  while (!written_.empty() && written_.back() == 0) written_.pop_back();
  return std::move(written_);
}

}  // namespace sightline
