#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/geometry/geometry.h"
#include "server/visibility/elevation.h"

namespace sightline {

/// What one point sees past shrunk occluders, in one eighth of the compass: for each slope, how
/// high it is blocked. The frame, and the meaning of each call, are those of a RaySpace.
///
/// An occluder is shrunk by the region's radius across the line of sight, and not at all along it.
/// What is left of it then blocks a whole strip, as wide as the region:
///
///          - - - - - - - - -|#|- - - - - - - - - -
///         ( region )        |#|          . target
///          - - - - - - - - -|#|- - - - - - - - - -
///
/// Every eye is in that strip. So it hides every point that is in the strip too, and not only those
/// on its middle line, which gives back most of what shrinking took from the occluders near the
/// target.
class Horizon {
 public:
  /// Anywhere in the region, or only in the disc that fills a square one.
  enum class Eyes { kInBox, kInDisc };

  explicit Horizon(Eyes eyes) : eyes_(eyes) {}

  void reset(const Vec2& size);
  void advance_to(double x) {
    while (x >= next_stage_x_) split_pixels();
  }

  double pixel_m() const { return 1.5 * size_.y; }

  static bool is_below(const Box& /*bounds*/) { return true; }
  void block(std::span<const Vec3> points, const Box& bounds);
  bool is_open(const Box& box) {
    return is_open({{{box.min.x, box.max.y, 0}, {box.max.x, box.min.y, 0}}}, box);
  }
  bool is_open(std::span<const Vec3> points, const Box& bounds);

  /// After is_open() was true of a shape: all the lines on which it may be seen, a run of slopes at
  /// a time.
  std::optional<Rect> next_open_lines();

 private:
  void split_pixels();

  /// In pixels: the slope at which `p` is on the upper edge of the strip, and on its lower edge.
  double upper_slope(const Vec2& p) const { return count_ * p.y / (p.x - upper_x_); }
  double lower_slope(const Vec2& p) const { return count_ * (p.y + size_.y) / (p.x - lower_x_); }

  Eyes eyes_;
  Vec2 size_{0};
  /// The strip's edges turn about (upper_x_, 0) and (lower_x_, -size_.y).
  double upper_x_ = 0;
  double lower_x_ = 0;
  double next_stage_x_ = 0;
  double count_ = 0;
  std::vector<Elevation> pixels_;
  std::vector<Elevation> spare_;
  /// The pixels of the last test that have not been given out, and how high it reached.
  std::size_t next_ = 0;
  std::size_t stop_ = 0;
  Elevation wanted_ = kOpen;
};

}  // namespace sightline
