// One eighth of all the rays that leave a region, as an image of how high each is blocked.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/visibility/dual_ray/ray_bands.h"

namespace sightline {

/// In plan, the region spans x from 0 to `size.x` and y from `-size.y` to 0, and its top is at z =
/// 0. A line is y = s x - a, with s from 0 to 1; it meets the region if a is from 0 to size.y + s
/// size.x.
///
///        y ^         _,.-' s                 s ^  . . . . . . . . . /
///        0 +-----_,.'-+--> x                   |  . . .\#####\ . . /    The lines through a point
///       -a |.-'''     |                        |  . .\#####\ . . ./     are a line; those through
///          +----------+                        +----------------+--> a  a building are a band.
///
/// Rows are ranges of s and columns are ranges of a. A row grows wider with distance, so each time
/// that the front has come twice as far, rows are split: but only in the bands that are still used.
///
/// All rounding is towards "visible", and the same on every instruction set.
class RaySpace {
 public:
  /// Parallel lines are `pixel_m` apart, and rows are split when they have grown as wide.
  RaySpace(double pixel_m, int most_rows);
  ~RaySpace();
  RaySpace(const RaySpace&) = delete;
  RaySpace& operator=(const RaySpace&) = delete;

  /// Opens every ray of a region of this size.
  void reset(const Vec2& size);

  /// The front has come as far as `x`.
  void advance_to(double x) {
    while (x >= next_stage_x_) add_stage();
  }

  /// About how far across one is.
  double pixel_m() const { return 2 * pixel_m_; }

  /// False only if nothing within `bounds` could be seen, or hide any more. Quick, and rough.
  bool is_below(const Box& bounds) {
    return choose_bands(plan(bounds), elevation_reached_by(bounds, size_.x));
  }

  /// Raises each pixel whose lines all pass between two points of a connected crest that is outside
  /// the region. Here and below, no point may have a negative x.
  void block(std::span<const Vec3> points, const Box& bounds);

  /// Whether a ray may reach a box, or the hull of some points.
  bool is_open(const Box& box);
  bool is_open(std::span<const Vec3> points, const Box& bounds);

  /// After the second was true, and before any other call: all those rays, a few lines at a time,
  /// as ranges of a and s. Nothing when there are no more.
  std::optional<Rect> next_open_lines();

  static const char* simd_target_name();

 private:
  enum class Rounding { kInwards, kOutwards };

  struct Columns;

  void add_stage();
  int rows() const { return kBandRows * image_.first_count << image_.last_stage; }
  /// False if no band needs to be looked at.
  bool choose_bands(const Rect& bounds, Elevation elevation);
  void choose_lines(std::span<const Vec3> points, const Rect& bounds, Rounding rounding);

  double pixel_m_;
  int most_rows_;
  double columns_per_metre_;
  Vec2 size_{0};
  double next_stage_x_ = 0;
  RayBands image_;
  RayJob job_;
  /// For the job's lines.
  std::vector<glm::vec2> lines_ = std::vector<glm::vec2>(2);
  /// The one that is_open() found, until it is given out.
  int open_band_ = kNoBand;
};

}  // namespace sightline
