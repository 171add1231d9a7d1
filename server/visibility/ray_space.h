// One eighth of all the rays that leave a region, as an image of how high each is blocked.
#pragma once

#include <glm/vec2.hpp>

#include <cstdint>
#include <span>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// The steepness of a ray, on any scale that keeps its order and is not negative.
using Elevation = std::int16_t;

/// In plan, the region spans x from 0 to `size.x` and y from `-size.y` to 0. A line is
/// y = s x - a, with s from 0 to 1; it meets the region if a is from 0 to size.y + s size.x.
///
///        y ^         _,.-' s                 s ^  . . . . . . . . . /
///        0 +-----_,.'-+--> x                   |  . . .\#####\ . . /    The lines through a point
///       -a |.-'''     |                        |  . .\#####\ . . ./     are a line; those through
///          +----------+                        +----------------+--> a  a building are a band.
///
/// Rows are ranges of s and columns are ranges of a. The result is the same on every instruction
/// set.
class RaySpace {
 public:
  static constexpr Elevation kOpen = 0;

  /// `rows` is a multiple of 16.
  RaySpace(int rows, double column_width_m);

  /// Opens every ray of a region of this size.
  void reset(const Vec2& size);

  /// Whether any line passes through `area`, going away from the region or within it.
  bool reaches(const Rect& area) const {
    return area.max.x > 0 && area.max.y >= -size_.y && area.min.y <= area.max.x;
  }

  /// False only if every line through `bounds` has reached `elevation`. Quick, and rough.
  bool is_below(const Rect& bounds, Elevation elevation) { return choose_bands(bounds, elevation); }

  /// Raises to `elevation` each pixel whose lines all pass between two of the points. Here and
  /// below, no point may have a negative x.
  void block(std::span<const Vec2> points, const Rect& bounds, Elevation elevation);

  /// Whether a pixel with any line through the hull of the points is still below `elevation`.
  bool is_open(std::span<const Vec2> points, const Rect& bounds, Elevation elevation);

  static const char* simd_target_name();

  /// The image, and one shape's place in it. Rows come in bands of 16.
  struct Job {
    Elevation* pixels = nullptr;  // By band, then by column, then by row.
    int columns = 0;
    /// For each row, how many of its columns meet the region.
    std::vector<std::int16_t> row_lengths;
    /// For each band, an elevation that all its pixels are known to have reached.
    std::vector<Elevation> floors;

    /// Lines, as (columns a row, column at row 0). A row's span begins at the lowest of the first
    /// and ends at the highest of the second, both rounded down.
    std::vector<glm::vec2> begin_lines;
    std::vector<glm::vec2> end_lines;
    int first_band = 0;
    int last_band = 0;
  };

 private:
  enum class Rounding { kInwards, kOutwards };

  /// False if no band needs to be looked at.
  bool prepare(std::span<const Vec2> points, const Rect& bounds, Elevation elevation,
               Rounding rounding);
  bool choose_bands(const Rect& bounds, Elevation elevation);

  int rows_;
  double columns_per_metre_;
  Vec2 size_{0};
  std::vector<Elevation> storage_;
  Job job_;
};

}  // namespace sightline
