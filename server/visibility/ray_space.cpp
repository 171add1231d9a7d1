#include "server/visibility/ray_space.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/ray_space.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kBandRows = 16;
constexpr hn::CappedTag<float, kBandRows> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;
constexpr hn::Rebind<Elevation, decltype(kFloats)> kNarrowed;
constexpr hn::CappedTag<Elevation, kBandRows> kPixels;

/// The spans of this many bands are found at once, so that they are out of the store buffer by the
/// time that they are read.
constexpr int kBatchBands = 4;

struct Spans {
  alignas(32) std::array<std::int16_t, kBatchBands * kBandRows> begin;
  alignas(32) std::array<std::int16_t, kBatchBands * kBandRows> end;
};

HWY_INLINE void FindSpans(const RaySpace::Job& job, int band, int bands, Spans& spans) {
  const auto all = [](float value) HWY_ATTR { return hn::Set(kFloats, value); };
  const auto narrow = [&](hn::Vec<decltype(kFloats)> column) HWY_ATTR {
    return hn::DemoteTo(kNarrowed, hn::ConvertTo(kInts, hn::Clamp(column, all(0), all(30'000))));
  };
  const auto lanes = static_cast<int>(hn::Lanes(kFloats));
  auto row = hn::Iota(kFloats, 0) + all(static_cast<float>(band * kBandRows));
  for (int i = 0; i < bands * kBandRows; i += lanes, row = row + all(static_cast<float>(lanes))) {
    auto begin = all(std::numeric_limits<float>::max());
    auto end = all(0);
    for (const glm::vec2& line : job.begin_lines)
      begin = hn::Min(begin, row * all(line.x) + all(line.y));
    for (const glm::vec2& line : job.end_lines) end = hn::Max(end, row * all(line.x) + all(line.y));
    const auto length = hn::LoadU(kNarrowed, &job.row_lengths[band * kBandRows + i]);
    hn::Store(narrow(begin), kNarrowed, &spans.begin[i]);
    hn::Store(hn::Min(narrow(end), length), kNarrowed, &spans.end[i]);
  }
}

/// Calls `visit(pixels, is_inside)` for each vector of rows in each column of one band's spans.
/// Both ends of a span only grow from row to row, so the first and last rows bound them all.
template <typename Visit>
HWY_INLINE void ForEachColumn(const RaySpace::Job& job, int band, const std::int16_t* begins,
                              const std::int16_t* ends, Visit visit) {
  const int first = begins[0];
  const int stop = ends[kBandRows - 1];
  for (int row = 0; row < kBandRows; row += static_cast<int>(hn::Lanes(kPixels))) {
    // With this bias, one signed comparison tests both ends: a column before the span wraps round.
    const auto bias = hn::Set(kPixels, std::numeric_limits<std::int16_t>::min());
    const auto begin = hn::Load(kPixels, begins + row);
    const auto width = hn::Xor(hn::Max(hn::Load(kPixels, ends + row), begin) - begin, bias);
    auto offset = hn::Xor(hn::Set(kPixels, static_cast<std::int16_t>(first)) - begin, bias);
    Elevation* const base = job.pixels + band * job.columns * kBandRows + row;
#pragma GCC unroll 2
    for (int column = first; column < stop; ++column, offset = offset + hn::Set(kPixels, 1)) {
      visit(base + column * kBandRows, offset < width);
    }
  }
}

/// Calls `visit(band, begins, ends)` for each band that is below `elevation`, until it returns
/// true. A band that it passes has reached `elevation` throughout the spans.
template <typename Visit>
HWY_INLINE bool AnyBand(RaySpace::Job& job, Elevation elevation, Visit visit) {
  Spans spans;
  for (int band = job.first_band; band <= job.last_band;) {
    if (job.floors[band] >= elevation) {
      ++band;
      continue;
    }
    const int batch = std::min(kBatchBands, job.last_band - band + 1);
    FindSpans(job, band, batch, spans);
    for (int i = 0; i < batch * kBandRows; i += kBandRows, ++band) {
      if (job.floors[band] >= elevation) continue;
      if (visit(band, &spans.begin[i], &spans.end[i])) return true;
      const bool is_whole =
          spans.begin[i + kBandRows - 1] == 0 &&
          std::equal(&spans.end[i], &spans.end[i] + kBandRows, &job.row_lengths[band * kBandRows]);
      if (is_whole) job.floors[band] = elevation;
    }
  }
  return false;
}

void Block(RaySpace::Job& job, Elevation elevation) {
  AnyBand(
      job, elevation, [&](int band, const std::int16_t* begins, const std::int16_t* ends) HWY_ATTR {
        const auto raised = hn::Set(kPixels, elevation);
        ForEachColumn(
            job, band, begins, ends, [raised](Elevation* pixels, auto is_inside) HWY_ATTR {
              hn::Store(hn::Max(hn::Load(kPixels, pixels), hn::IfThenElseZero(is_inside, raised)),
                        kPixels, pixels);
            });
        return false;
      });
}

bool IsOpen(RaySpace::Job& job, Elevation elevation) {
  return AnyBand(
      job, elevation, [&](int band, const std::int16_t* begins, const std::int16_t* ends) HWY_ATTR {
        const auto wanted = hn::Set(kPixels, elevation);
        auto open = wanted < wanted;
        ForEachColumn(job, band, begins, ends, [&](Elevation* pixels, auto is_inside) HWY_ATTR {
          open = hn::Or(open, hn::And(is_inside, hn::Load(kPixels, pixels) < wanted));
        });
        return !hn::AllFalse(kPixels, open);
      });
}

const char* TargetName() {
  return hwy::TargetName(HWY_TARGET);
}

}  // namespace
}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

using HWY_NAMESPACE::kBandRows;
HWY_EXPORT(Block);
HWY_EXPORT(IsOpen);
HWY_EXPORT(TargetName);

namespace {

/// Drops lines that are nowhere the lowest from row `first` to row `last`, as most of a footprint's
/// are not. A `sign` of -1 keeps the highest instead.
void keep_lowest(std::vector<glm::vec2>& lines, float first, float last, float sign) {
  const auto at_ends = [&](const glm::vec2& line) {
    return sign * (line.x * glm::vec2(first, last) + line.y);
  };
  glm::vec2 best_first = at_ends(lines.front());
  glm::vec2 best_last = best_first;
  for (const glm::vec2& line : lines) {
    const glm::vec2 ends = at_ends(line);
    if (ends.x < best_first.x) best_first = ends;
    if (ends.y < best_last.y) best_last = ends;
  }
  std::erase_if(lines, [&](const glm::vec2& line) {
    const glm::vec2 ends = at_ends(line);
    return ends.x > best_last.x || ends.y > best_first.y;
  });
}

}  // namespace

RaySpace::RaySpace(int rows, double column_width_m)
    : rows_(rows), columns_per_metre_(1 / column_width_m) {
  job_.row_lengths.resize(rows);
}

void RaySpace::reset(const Vec2& size) {
  size_ = size;
  for (int row = 0; row < rows_; ++row) {
    job_.row_lengths[row] =
        static_cast<std::int16_t>((size.y + size.x * (row + 1) / rows_) * columns_per_metre_ + 1);
  }
  job_.columns = job_.row_lengths.back();
  job_.floors.assign(rows_ / kBandRows, kOpen);

  const std::size_t bytes = sizeof(Elevation) * rows_ * job_.columns;
  constexpr std::size_t kAlignment = kBandRows * sizeof(Elevation);
  std::size_t room = bytes + kAlignment;
  storage_.resize(room / sizeof(Elevation));
  void* start = storage_.data();
  job_.pixels = static_cast<Elevation*>(std::align(kAlignment, bytes, start, room));
  static_assert(kOpen == 0);
  std::memset(job_.pixels, 0, bytes);
}

bool RaySpace::choose_bands(const Rect& bounds, Elevation elevation) {
  if (!reaches(bounds)) return false;
  // The lowest line leaves the region's back upper corner, and the steepest its front lower one.
  const double run = bounds.min.x - size_.x;
  const double least = std::max(bounds.min.y / bounds.max.x, 0.0);
  const double most = run > 0 ? std::min((bounds.max.y + size_.y) / run, 1.0) : 1.0;
  const int bands = rows_ / kBandRows;
  int& first = job_.first_band = std::min(static_cast<int>(least * bands), bands - 1);
  int& last = job_.last_band = std::min(static_cast<int>(most * bands), bands - 1);
  while (first <= last && job_.floors[first] >= elevation) ++first;
  while (first < last && job_.floors[last] >= elevation) --last;
  return first <= last;
}

/// The lines through a point have a = s x - y, which grows with s. So the pixels that a shape
/// touches run from its lowest a at the row's first s to its highest at the last; for the pixels
/// that it fills, the two slopes change places.
bool RaySpace::prepare(std::span<const Vec2> points, const Rect& bounds, Elevation elevation,
                       Rounding rounding) {
  if (!choose_bands(bounds, elevation)) return false;
  const double extent = bounds.max.x + std::max(bounds.max.y, -bounds.min.y);
  const double float_error = 16 * 0x1p-24 * (extent * columns_per_metre_ + 1);
  const double per_row = columns_per_metre_ / rows_;

  job_.begin_lines.resize(points.size());
  job_.end_lines.resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double step = points[i].x * per_row;
    const double start = -points[i].y * columns_per_metre_;
    const glm::vec2 low{step, start - float_error};
    const glm::vec2 high{step, start + step + float_error + 1};
    job_.begin_lines[i] = rounding == Rounding::kInwards ? high : low;
    job_.end_lines[i] = rounding == Rounding::kInwards ? low : high;
  }
  if (job_.last_band > job_.first_band && points.size() > 1) {
    const auto first = static_cast<float>(job_.first_band * kBandRows);
    const auto last = static_cast<float>((job_.last_band + 1) * kBandRows);
    keep_lowest(job_.begin_lines, first, last, 1);
    keep_lowest(job_.end_lines, first, last, -1);
  }
  return true;
}

void RaySpace::block(std::span<const Vec2> points, const Rect& bounds, Elevation elevation) {
  if (prepare(points, bounds, elevation, Rounding::kInwards))
    HWY_DYNAMIC_DISPATCH(Block)(job_, elevation);
}

bool RaySpace::is_open(std::span<const Vec2> points, const Rect& bounds, Elevation elevation) {
  return prepare(points, bounds, elevation, Rounding::kOutwards) &&
         HWY_DYNAMIC_DISPATCH(IsOpen)(job_, elevation);
}

const char* RaySpace::simd_target_name() {
  return HWY_DYNAMIC_DISPATCH(TargetName)();
}

}  // namespace sightline
#endif
