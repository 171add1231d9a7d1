// The pixels of a RaySpace, and the SIMD loops over them.
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "common/geometry/geometry.h"
#include "server/visibility/elevation.h"

namespace sightline {

constexpr int kBandRows = 16;
/// Loops take this many columns at a time, so that their ends are easier to predict.
constexpr int kColumnsAtOnce = 8;

struct RayBands {
  /// One column of a band.
  struct alignas(32) Strip {
    std::array<Elevation, kBandRows> rows;
  };

  struct Band {
    static constexpr std::uint32_t kUnmade = ~0U;

    /// Its place in `strips`. Until it is first needed it has none, and is half of a band of the
    /// stage before.
    std::uint32_t first = kUnmade;
    std::int16_t columns = 0;
    /// All its pixels are known to have reached this.
    Elevation floor = kOpen;

    /// Those that are added are shut.
    int padded_columns() const { return (columns + kColumnsAtOnce - 1) & -kColumnsAtOnce; }
  };

  /// The bands of a stage, which has twice the rows of the one before.
  std::span<Band> stage(int index) {
    return std::span(bands).subspan((first_count << index) - first_count, first_count << index);
  }

  /// Room for so many more. It may move the others.
  std::uint32_t allocate(std::size_t count) {
    if (used + count > strips.size()) strips.resize(2 * (used + count));
    return static_cast<std::uint32_t>(std::exchange(used, used + count));
  }

  /// How many bands the first stage has, and which is the last.
  int first_count = 0;
  int last_stage = 0;
  std::vector<Band> bands;
  std::vector<Strip> strips;
  std::size_t used = 0;
};

/// One shape's place in the last stage.
struct RayJob {
  /// Lines, as (columns a row, column at row 0). A row's span begins at the lowest of the first and
  /// ends at the highest of the second, both rounded down.
  std::span<const glm::vec2> begin_lines;
  std::span<const glm::vec2> end_lines;
  int first_band = 0;
  int last_band = 0;
  Elevation elevation = kOpen;
};

/// Raises the pixels of the spans to the elevation.
void raise_spans(RayBands& image, const RayJob& job);

/// The first band in which any of them is lower, or kNoBand. To return an optional is slower.
constexpr int kNoBand = -1;
int find_open_band(RayBands& image, const RayJob& job);

/// The bounds of those in such a band, with columns for x and rows for y.
Rect open_pixels(RayBands& image, const RayJob& job, int band);

const char* ray_simd_target_name();

}  // namespace sightline
