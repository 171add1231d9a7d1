#include "server/visibility/wonka2001/horizon.h"

#include <numbers>

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/wonka2001/horizon.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Pixels are read this many at a time, and so as many may be read past the end.
constexpr int kChunk = 32;

/// Whether `needed` pixels in a row are under `wanted`, of which `run` may come before the first
/// and `after` after the last.
bool HasOpenRun(std::span<const Elevation> pixels, Elevation wanted, int needed, int run,
                int after) {
  const hn::CappedTag<Elevation, kChunk> tag;
  for (std::size_t first = 0; first < pixels.size(); first += kChunk) {
    std::uint64_t open = 0;
    for (std::size_t i = 0; i < kChunk; i += hn::Lanes(tag)) {
      std::uint64_t bits = 0;
      hn::StoreMaskBits(tag, hn::LoadU(tag, pixels.data() + first + i) < hn::Set(tag, wanted),
                        reinterpret_cast<std::uint8_t*>(&bits));
      open |= bits << i;
    }
    const auto count = static_cast<int>(std::min<std::size_t>(kChunk, pixels.size() - first));
    open &= (std::uint64_t{1} << count) - 1;
    const int leading = std::countr_one(open);
    if (run + leading >= needed) return true;
    run = leading == count ? run + count : std::countl_one(open << (64 - count));
    // A bit that is left is the start of so many in a row.
    for (int length = 1; length < needed && open != 0;) {
      const int more = std::min(length, needed - length);
      open &= open >> more;
      length += more;
    }
    if (open != 0) return true;
  }
  return run > 0 && run + after >= needed;
}

}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

using HWY_NAMESPACE::kChunk;
/// Pixels are split when they have grown this wide.
constexpr double kPixelM = 0.3;
constexpr int kFirstPixels = 128;
constexpr int kMostPixels = 8192;
HWY_EXPORT(HasOpenRun);

void Horizon::reset(const Vec2& size) {
  size_ = size;
  // Those of a disc turn about two corners of the octagon round it.
  upper_x_ = eyes_ == Eyes::kInDisc ? size.x * (1 - std::numbers::sqrt2 / 2) : 0;
  lower_x_ = size.x - upper_x_;
  count_ = kFirstPixels;
  pixels_.assign(kFirstPixels + kChunk, kOpen);
  next_stage_x_ = count_ * kPixelM;
}

void Horizon::split_pixels() {
  const auto count = static_cast<std::size_t>(count_);
  spare_.resize(2 * count + kChunk);
  for (std::size_t i = 0; i < count; ++i) spare_[2 * i] = spare_[2 * i + 1] = pixels_[i];
  pixels_.swap(spare_);
  count_ *= 2;
  next_stage_x_ = count_ < kMostPixels ? 2 * next_stage_x_ : kInfinity;
}

void Horizon::block(std::span<const Vec3> points, const Box& bounds) {
  double from = kInfinity;
  double to = -kInfinity;
  for (const Vec3& p : points) {
    if (p.x > lower_x_) from = std::min(from, lower_slope(p));
    if (p.x > upper_x_) to = std::max(to, upper_slope(p));
    if (p.x <= upper_x_ && p.y > 0) to = kInfinity;
  }
  const Elevation hidden = elevation_hidden_by(bounds, size_.x);
  const int stop = static_cast<int>(std::clamp(to - 1e-6, 0.0, count_));
  for (int i = static_cast<int>(std::clamp(from + 1 + 1e-6, 0.0, count_)); i < stop; ++i)
    pixels_[i] = std::max(pixels_[i], hidden);
}

bool Horizon::is_open(std::span<const Vec3> points, const Box& bounds) {
  if (bounds.max.y < -size_.y || bounds.min.y > bounds.max.x) return false;
  next_ = 0;
  stop_ = static_cast<std::size_t>(count_);
  wanted_ = kShut;
  if (bounds.min.x <= size_.x && bounds.min.y <= 0) return true;
  // The slopes of the strips that it reaches into.
  double from = count_ * bounds.min.y / bounds.max.x;
  double to = kInfinity;
  if (bounds.min.x > size_.x) {
    from = kInfinity;
    to = -kInfinity;
    for (const Vec3& p : points) {
      from = std::min(from, upper_slope(p));
      to = std::max(to, lower_slope(p));
    }
    // A point in no strip at all is for another octant.
    if (from < 0) from = std::max(from, upper_slope({bounds.min.x, -size_.y}));
  }
  if (from > count_ || to < 0) return false;
  // A point shows only if all the strips that it is in are open, and those are at least so many.
  const double width = (count_ * size_.y + from * (lower_x_ - upper_x_)) / bounds.max.x;
  const int needed = static_cast<int>(std::clamp(width - 1e-6, 0.0, count_)) + 1;
  const auto first = static_cast<std::size_t>(std::clamp(from - 1e-6, 0.0, count_ - 1));
  const auto last = static_cast<std::size_t>(std::min(to + 1e-6, count_ - 1));
  next_ = first;
  stop_ = last + 1;
  wanted_ = elevation_reached_by(bounds, size_.x);
  // Beyond either end there is nothing to stop a ray.
  const auto beyond = [&](double pixels) {
    return static_cast<int>(std::clamp(pixels + 1 + 1e-6, 0.0, needed - 1.0));
  };
  return HWY_DYNAMIC_DISPATCH(HasOpenRun)(std::span(pixels_).subspan(first, last + 1 - first),
                                          wanted_, needed, beyond(-from), beyond(to - count_));
}

std::optional<Rect> Horizon::next_open_lines() {
  while (next_ < stop_ && pixels_[next_] >= wanted_) ++next_;
  const auto first = static_cast<double>(next_);
  if (next_ >= stop_) return std::nullopt;
  while (next_ < stop_ && pixels_[next_] < wanted_) ++next_;
  return Rect{{0, first / count_}, {size_.x + size_.y, static_cast<double>(next_) / count_}};
}

}  // namespace sightline
#endif
