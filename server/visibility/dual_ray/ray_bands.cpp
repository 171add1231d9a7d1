#include "server/visibility/dual_ray/ray_bands.h"

// Highway includes this file again for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/visibility/dual_ray/ray_bands.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sightline::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Band = RayBands::Band;
using Strip = RayBands::Strip;

constexpr hn::CappedTag<float, kBandRows> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;
constexpr hn::Rebind<Elevation, decltype(kFloats)> kNarrowed;
constexpr hn::CappedTag<Elevation, kBandRows> kPixels;
using Pixels = hn::Vec<decltype(kPixels)>;

/// The eight rows of `from` that begin at `row + first_row`, each twice.
HWY_INLINE Pixels Doubled(const Strip& from, int first_row, int row) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(kPixels, from.rows[first_row + row / 2]);
#else
  const hn::Repartition<std::uint32_t, decltype(kPixels)> pairs;
  const hn::Rebind<std::uint16_t, decltype(pairs)> halves;
  const auto wide = hn::PromoteTo(
      pairs,
      hn::LoadU(halves, reinterpret_cast<const std::uint16_t*>(&from.rows[first_row + row / 2])));
  return hn::BitCast(kPixels, hn::Or(wide, hn::ShiftLeft<16>(wide)));
#endif
}

/// From its half of a band of the stage before.
void Make(RayBands& image, int stage, int index) {
  const Band& parent = image.stage(stage - 1)[index / 2];
  if (parent.first == Band::kUnmade) Make(image, stage - 1, index / 2);
  Band& band = image.stage(stage)[index];
  const int columns = band.padded_columns();
  band.first = image.allocate(columns);
  Strip* const HWY_RESTRICT to = &image.strips[band.first];
  const Strip* const HWY_RESTRICT from = &image.strips[parent.first];
  auto lowest = hn::Set(kPixels, kShut);
  for (int row = 0; row < kBandRows; row += static_cast<int>(hn::Lanes(kPixels))) {
    for (int column = 0; column < columns; ++column) {
      const Pixels pixels = Doubled(from[column], index % 2 * kBandRows / 2, row);
      hn::Store(pixels, kPixels, &to[column].rows[row]);
      lowest = hn::Min(lowest, pixels);
    }
  }
  Strip lanes{};
  hn::Store(lowest, kPixels, lanes.rows.data());
  band.floor = *std::min_element(lanes.rows.begin(), lanes.rows.begin() + hn::Lanes(kPixels));
}

/// The spans of this many bands are found at once, so that they are out of the store buffer by the
/// time that they are read.
constexpr int kBatchBands = 4;

struct Spans {
  alignas(32) std::array<std::int16_t, kBatchBands * kBandRows> begin;
  alignas(32) std::array<std::int16_t, kBatchBands * kBandRows> end;
};

HWY_INLINE void FindSpans(const RayJob& job, int band, int bands, Spans& spans) {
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
    hn::Store(narrow(begin), kNarrowed, &spans.begin[i]);
    hn::Store(narrow(end), kNarrowed, &spans.end[i]);
  }
}

/// One band's part of the spans.
struct BandSpans {
  Strip* strips;
  const std::int16_t* begins;
  const std::int16_t* ends;
  /// Both ends of a span only grow from row to row, so the first and last rows bound them all.
  int stop;
};

/// Calls `visit(pixels, is_inside)` for each column of the spans, in a vector of rows from `row`.
template <typename Visit>
HWY_INLINE void ForEachColumn(const BandSpans& spans, int row, Visit visit) {
  // With this bias, one signed comparison tests both ends: a column before the span wraps round.
  const auto bias = hn::Set(kPixels, std::numeric_limits<std::int16_t>::min());
  const auto begin = hn::Load(kPixels, spans.begins + row);
  const auto width = hn::Xor(hn::Max(hn::Load(kPixels, spans.ends + row), begin) - begin, bias);
  const int first = spans.begins[0] & -kColumnsAtOnce;
  auto offset = hn::Xor(hn::Set(kPixels, static_cast<std::int16_t>(first)) - begin, bias);
  Strip* const stop = spans.strips + spans.stop;
  for (Strip* strip = spans.strips + first; strip < stop; strip += kColumnsAtOnce) {
    for (int i = 0; i < kColumnsAtOnce; ++i, offset = offset + hn::Set(kPixels, 1))
      visit(&strip[i].rows[row], offset < width);
  }
}

/// Calls `visit(spans, row)` for each vector of rows in each band that is below the elevation, and
/// returns the band for which that is true. One that it passes has reached the elevation throughout
/// its spans.
template <typename Visit>
HWY_INLINE int FindBand(RayBands& image, const RayJob& job, Visit visit) {
  Band* const bands = image.stage(image.last_stage).data();
  Spans spans;
  for (int index = job.first_band; index <= job.last_band;) {
    if (bands[index].floor >= job.elevation) {
      ++index;
      continue;
    }
    const int batch = std::min(kBatchBands, job.last_band - index + 1);
    FindSpans(job, index, batch, spans);
    for (int i = 0; i < batch * kBandRows; i += kBandRows, ++index) {
      Band& band = bands[index];
      const int stop = std::min(spans.end[i + kBandRows - 1], band.columns);
      if (band.floor >= job.elevation || spans.begin[i] >= stop) continue;
      if (band.first == Band::kUnmade) Make(image, image.last_stage, index);
      for (int row = 0; row < kBandRows; row += static_cast<int>(hn::Lanes(kPixels))) {
        if (visit({&image.strips[band.first], &spans.begin[i], &spans.end[i], stop}, row))
          return index;
      }
      if (spans.begin[i + kBandRows - 1] == 0 && spans.end[i] >= band.columns)
        band.floor = std::max(band.floor, job.elevation);
    }
  }
  return kNoBand;
}

void RaiseSpans(RayBands& image, const RayJob& job) {
  const auto raised = hn::Set(kPixels, job.elevation);
  FindBand(image, job, [&](const BandSpans& spans, int row) HWY_ATTR {
    ForEachColumn(spans, row, [raised](Elevation* pixels, auto is_inside) HWY_ATTR {
      hn::Store(hn::Max(hn::Load(kPixels, pixels), hn::IfThenElseZero(is_inside, raised)), kPixels,
                pixels);
    });
    return false;
  });
}

int FindOpenBand(RayBands& image, const RayJob& job) {
  const auto wanted = hn::Set(kPixels, job.elevation);
  return FindBand(image, job, [&](const BandSpans& spans, int row) HWY_ATTR {
    auto lowest = wanted;
    ForEachColumn(spans, row, [&](Elevation* pixels, auto is_inside) HWY_ATTR {
      lowest = hn::Min(lowest, hn::IfThenElse(is_inside, hn::Load(kPixels, pixels), wanted));
    });
    return !hn::AllFalse(kPixels, lowest < wanted);
  });
}

Rect OpenPixels(RayBands& image, const RayJob& job, int index) {
  const Band& band = image.stage(image.last_stage)[index];
  Spans spans;
  FindSpans(job, index, 1, spans);
  const BandSpans own{&image.strips[band.first], spans.begin.data(), spans.end.data(),
                      std::min(spans.end[kBandRows - 1], band.columns)};
  // For each row, its first open column and one past its last.
  Strip begins{};
  Strip ends{};
  for (int row = 0; row < kBandRows; row += static_cast<int>(hn::Lanes(kPixels))) {
    auto column = hn::Set(kPixels, static_cast<std::int16_t>(spans.begin[0] & -kColumnsAtOnce));
    auto begin = hn::Set(kPixels, kShut);
    auto end = hn::Zero(kPixels);
    ForEachColumn(own, row, [&](Elevation* pixels, auto is_inside) HWY_ATTR {
      const auto is_open =
          hn::And(is_inside, hn::Load(kPixels, pixels) < hn::Set(kPixels, job.elevation));
      begin = hn::IfThenElse(is_open, hn::Min(begin, column), begin);
      column = column + hn::Set(kPixels, 1);
      end = hn::IfThenElse(is_open, column, end);
    });
    hn::Store(begin, kPixels, &begins.rows[row]);
    hn::Store(end, kPixels, &ends.rows[row]);
  }
  int first = 0;
  int stop = kBandRows;
  while (ends.rows[first] == 0) ++first;
  while (ends.rows[stop - 1] == 0) --stop;
  return {{std::ranges::min(begins.rows), index * kBandRows + first},
          {std::ranges::max(ends.rows), index * kBandRows + stop}};
}

const char* TargetName() {
  return hwy::TargetName(HWY_TARGET);
}

}  // namespace
}  // namespace sightline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sightline {

HWY_EXPORT(RaiseSpans);
HWY_EXPORT(FindOpenBand);
HWY_EXPORT(OpenPixels);
HWY_EXPORT(TargetName);

void raise_spans(RayBands& image, const RayJob& job) {
  HWY_DYNAMIC_DISPATCH(RaiseSpans)(image, job);
}

int find_open_band(RayBands& image, const RayJob& job) {
  return HWY_DYNAMIC_DISPATCH(FindOpenBand)(image, job);
}

Rect open_pixels(RayBands& image, const RayJob& job, int band) {
  return HWY_DYNAMIC_DISPATCH(OpenPixels)(image, job, band);
}

const char* ray_simd_target_name() {
  return HWY_DYNAMIC_DISPATCH(TargetName)();
}

}  // namespace sightline
#endif
