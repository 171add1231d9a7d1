#include "common/codec/paint_coder.h"

#include <algorithm>

namespace sightline {

Paint PaintCoder::code(Context context, Paint paint) {
  constexpr std::size_t kRemembered = 48;
  auto age = static_cast<std::size_t>(std::ranges::find(recent_, paint) - recent_.begin());
  const std::size_t stage = std::min<std::size_t>(recent_.size(), 5);
  if (!recent_.empty() && coder_.bit(context.with(0, stage), age < recent_.size())) {
    age = coder_.number(context.with(1), age);
    RangeCoder::require(age < recent_.size());
  } else {
    paint = code_fresh(Context().with(100), paint);
    if (recent_.size() < kRemembered) recent_.emplace_back();
    age = recent_.size() - 1;
    recent_[age] = paint;
  }
  const auto used = recent_.begin() + static_cast<std::ptrdiff_t>(age);
  std::rotate(recent_.begin(), used, used + 1);
  return recent_.front();
}

/// The palette is in the order in which paints tend to follow each other.
Paint PaintCoder::code_fresh(Context context, Paint paint) {
  auto place = static_cast<std::size_t>(std::ranges::find(palette_, paint) - palette_.begin());
  const bool is_first = recent_.empty();
  if (coder_.bit(context.with(0), place < palette_.size())) {
    place = coder_.bit(context.with(1, last_place_), place == last_place_)
                ? last_place_
                : coder_.number(context.with(2, is_first), place, 8);
    RangeCoder::require(place < palette_.size());
    last_place_ = place + 1;
    return palette_[place];
  }
  const Paint before = is_first ? Paint{} : recent_.front();
  std::int64_t shift = 0;  // The channels mostly change together.
  const auto channel = [&](int which, std::uint8_t from, std::uint8_t to) {
    shift += coder_.signed_number(context.with(3, which, is_first), to - from - shift);
    return static_cast<std::uint8_t>(from + shift);
  };
  return {channel(0, before.red, paint.red), channel(1, before.green, paint.green),
          channel(2, before.blue, paint.blue),
          static_cast<Material>(
              coder_.number(context.with(4), static_cast<std::uint64_t>(paint.material)))};
}

}  // namespace sightline
