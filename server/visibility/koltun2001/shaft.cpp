#include "server/visibility/koltun2001/shaft.h"

#include <algorithm>

namespace sightline {
namespace {

/// Both boxes grow by this much, which outweighs rounding and gives flat boxes a width.
constexpr double kPaddingM = 1e-3;

/// A point at t = 0 has a vertical dual line, so occluders are cut off just short of it.
constexpr double kNearestT = 1e-6;

}  // namespace

std::optional<Shaft> Shaft::between(const Viewcell& cell, const Box& target, int axis) {
  const Box a = cell.grown(kPaddingM);
  const Box b = target.grown(kPaddingM);
  const bool forward = b.min[axis] > a.max[axis];
  if (!forward && b.max[axis] >= a.min[axis]) return std::nullopt;

  Shaft shaft;
  shaft.axis_ = axis;
  shaft.entry_ = forward ? a.max[axis] : a.min[axis];
  shaft.t_per_metre_ = 1 / ((forward ? b.min[axis] : b.max[axis]) - shaft.entry_);

  // The line that supports both boxes on one side. Rising towards that side, it joins the back of
  // the cell to the front of the target; falling, the front of the cell to the back of the target.
  // For the ceiling this says: look over a tall thing from far, and down over a low one from near.
  const double cell_depth = a.size()[axis] * std::abs(shaft.t_per_metre_);
  const double target_depth = b.size()[axis] * std::abs(shaft.t_per_metre_);
  const auto support = [&](double at_cell, double at_target, double side) {
    const double rise = at_target - at_cell;
    return rise * side > 0 ? Ramp{at_cell + rise * cell_depth / (1 + cell_depth), at_target}
                           : Ramp{at_cell, at_cell + rise / (1 + target_depth)};
  };
  const int across = 1 - axis;
  shaft.lower_side_ = support(a.min[across], b.min[across], -1);
  shaft.upper_side_ = support(a.max[across], b.max[across], +1);
  shaft.ceiling_ = support(a.max.z, b.max.z, +1);
  return shaft;
}

Shaft::Stretch Shaft::filled_by(const Occluder& occluder) const {
  const double top = occluder.lowest_top();
  const bool at_entry = top > ceiling_.at_entry;
  const bool at_exit = top > ceiling_.at_exit;
  if (!at_entry && !at_exit) return {0, 0};
  if (at_entry && at_exit) return {kNearestT, 1};
  const double level = (top - ceiling_.at_entry) / (ceiling_.at_exit - ceiling_.at_entry);
  return at_entry ? Stretch{kNearestT, level} : Stretch{std::max(level, kNearestT), 1};
}

DualLine Shaft::dual(const Vec2& local) const {
  // Ray (u, v) is at  y = lower_side(t) + (1 - t) u entry_width + t v exit_width.  Solve for v.
  const double t = local.x;
  const double v_per_metre = 1 / (t * (upper_side_.at_exit - lower_side_.at_exit));
  const double intercept = (local.y - lower_side_(t)) * v_per_metre;
  const double slope =
      std::max(1 - t, 0.0) * (upper_side_.at_entry - lower_side_.at_entry) * v_per_metre;

  // Four roundings to float lie between here and a pixel; a micrometre covers those in double.
  constexpr double kFloatError = 8 * 0x1p-24;
  const double margin = kFloatError * (std::abs(intercept) + slope) + 1e-6 * v_per_metre;
  return {static_cast<float>(intercept - margin), static_cast<float>(intercept + margin),
          static_cast<float>(slope)};
}

}  // namespace sightline
