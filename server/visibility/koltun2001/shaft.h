// The shaft between a viewcell and a target, and the dual space of the rays that run through it
// (Koltun et al. 2001, sections 4 and 5.1).
#pragma once

#include <optional>

#include "common/geometry/viewcell_grid.h"
#include "server/model/object.h"

namespace sightline {

/// The rays through one point of the plane, which in dual ray space are the line v = c - slope * u.
/// The true c lies between `low` and `high`, by a margin that absorbs all rounding in its use.
struct DualLine {
  float low;
  float high;
  float slope;  // Never negative.
};

/// A quantity that changes evenly along the shaft.
struct Ramp {
  double at_entry = 0;
  double at_exit = 0;

  double operator()(double t) const { return at_entry + t * (at_exit - at_entry); }
};

/// Holds every segment from the cell to the target, where it crosses the gap between them. Local
/// coordinates are t, from 0 at the cell's front to 1 at the target's, and y across, in metres.
///
///     in plan                                        from the side
///                     upper side  _,.-+------+                ceiling _,.-+------+
///                        _,.-'''      |target|               _,.-'''      |target|
///               _,.-'''           v   +------+      _,.-'''     ___       |      |
///      +------+'  . . . . ray . . . ' /            +------+    |   |      |      |
///      | cell | u             __..--''             | cell |    |   |      |      |
///      +------+-------''''''''  lower side         +------+    +---+      +------+
///           t = 0                   t = 1
///
/// A ray is the pair (u, v) of places where it enters and leaves, each from 0 to 1 across the
/// shaft.
class Shaft {
 public:
  /// Nothing unless a gap separates the two along `axis`, 0 for x or 1 for y.
  static std::optional<Shaft> between(const Viewcell& cell, const Box& target, int axis);

  int axis() const { return axis_; }
  const Ramp& lower_side() const { return lower_side_; }
  const Ramp& upper_side() const { return upper_side_; }
  /// No ray is higher.
  const Ramp& ceiling() const { return ceiling_; }

  /// As (t, y).
  Vec2 to_local(const Vec2& p) const { return {(p[axis_] - entry_) * t_per_metre_, p[1 - axis_]}; }
  double t_per_metre() const { return t_per_metre_; }

  /// The range of t in which `occluder` fills the shaft from floor to ceiling, so that there every
  /// ray that meets its footprint is blocked. Empty unless `from < to`.
  struct Stretch {
    double from;
    double to;
  };
  Stretch filled_by(const Occluder& occluder) const;

  /// `local` must lie within a stretch.
  DualLine dual(const Vec2& local) const;

 private:
  Shaft() = default;

  int axis_ = 0;
  double entry_ = 0;
  double t_per_metre_ = 0;
  Ramp lower_side_;
  Ramp upper_side_;
  Ramp ceiling_;
};

}  // namespace sightline
