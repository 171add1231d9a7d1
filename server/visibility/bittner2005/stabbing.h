// The portal test (Bittner, Wonka and Wimmer 2005, section 5): is there a ray from the eye's edge,
// over every occluder of a funnel, to the target?
//
// The eye is at (0, u, 0) and looks along y = u + s x, so a line in plan is a point (u, s). The
// slope from the eye to the top edge of a wall is a ratio of two linear functions of (u, s), which
// makes "the target shows over this wall" a quadratic. That replaces the paper's five-dimensional
// polyhedra with a search in the plane.
#pragma once

#include <optional>
#include <span>

#include "server/visibility/funnel.h"

namespace sightline {

/// The top edge of a wall, as seen by the rays that pass its start on their left and its end on
/// their right.
class WallTop {
 public:
  /// In the eye's frame. Nothing if it is wholly behind the eye, or faces away from all of the
  /// eye's edge.
  static std::optional<WallTop> facing(Vec3 from, Vec3 to, double eye_length);

  /// Its blocker polygon (section 4): the lines that meet it are inside both.
  const std::array<HalfPlane, 2>& lines() const { return lines_; }

  /// Where a line of the blocker polygon meets it.
  Vec3 point_on(const Vec2& line) const;

  /// Bounds that hold for every ray: on its distance in plan, and on its slope.
  double nearest() const { return nearest_; }
  double furthest() const { return furthest_; }
  double least_slope() const { return low_ / (low_ > 0 ? furthest_ : nearest_); }
  double greatest_slope() const { return high_ / (high_ > 0 ? nearest_ : furthest_); }

  /// The quick case (section 5.3): whether `occluder` alone hides all of this within `funnel`.
  bool is_behind(const WallTop& occluder, const Funnel& funnel) const;

  /// A line of `funnel` along which this shows over all `occluders`, if there is one.
  std::optional<Vec2> stab(Funnel funnel, std::span<const WallTop* const> occluders) const;

  struct Quadratic;

 private:
  WallTop() = default;

  HalfPlane nearer_than(const WallTop& other) const;
  Quadratic higher_than(const WallTop& other) const;

  std::array<HalfPlane, 2> lines_;
  // Along a line, x = offset / closing and z / x = height / offset.
  HalfPlane offset_;   // Depends on u alone.
  HalfPlane closing_;  // Depends on s alone.
  HalfPlane height_;
  double nearest_ = 0;
  double furthest_ = 0;
  double low_ = 0;
  double high_ = 0;
};

}  // namespace sightline
