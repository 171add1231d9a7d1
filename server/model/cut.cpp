#include "server/model/cut.h"

namespace sightline {

Cut Cut::for_cell(const Box& cell, double tolerance_radians, const Ground& ground) {
  constexpr double kGridM = 50;
  constexpr double kRoofsM = 20;
  if (tolerance_radians <= 0) return {};
  const double ground_z = ground.height_at(cell.centre());
  return {tolerance_radians,
          {glm::floor(cell.min / kGridM) * kGridM, glm::ceil(cell.max / kGridM) * kGridM},
          cell.min.z <= ground_z + 1e-3 || cell.max.z <= ground_z + kRoofsM};
}

bool Cut::stops_at(const Group& group) const {
  if (const Fragment* own = group.fragment.get()) {
    // Or all that is under the anchor would be at its finest.
    constexpr double kLeastErrorEachMetreOfAnchor = 0.02;
    constexpr double kNearestAsideM = 4;
    const double aside = kScanAsideFactor * focus.tolerance_radians;
    return tolerance_radians > 0 && !focus.opens(*own) &&
           !own->shows(anchor, kScanAsideFactor * tolerance_radians,
                       kLeastErrorEachMetreOfAnchor * anchor.size().z) &&
           (aside == 0 || !own->shows(focus.eyes, aside, kNearestAsideM * aside));
  }
  const bool is_looked_at = aside_factor > 1 && focus.tolerance_radians > 0 &&
                            focus.gaze.may_show(plan(group.node.bounds), plan(focus.eyes));
  return is_within(aside_factor * tolerance_radians, group, anchor) &&
         (!is_looked_at || is_within(focus.tolerance_radians, group, focus.eyes));
}

bool Cut::is_within(double radians, const Group& group, const Box& eyes) const {
  // At any tolerance, what a walker can soon touch is drawn as it is.
  constexpr double kMarginM = 32;
  const Box& bounds = group.node.bounds;
  const double distance = bounds.distance_to(eyes) - kMarginM;
  if (radians <= 0 || distance <= 0) return false;
  const bool is_hill = group.square.is_land && group.steepness > 0;
  if (distance < nearest_group_m && !is_hill) return false;
  const double slope = std::max(eyes.max.z - bounds.min.z, 0.0) / distance;
  if (group.is_roofscape() && slope >= group.steepness) return false;
  // As Gain::radians_from(), for ground that is seen at a slant.
  const double cosine = group.square.is_land ? std::min(group.steepness + slope, 1.0) : 1;
  const double paint = group.deviation.paint_m * std::sqrt(cosine);
  const double caution = is_from_the_street ? 2 : 1;
  const double shape = group.deviation.shape_m * (group.square.is_land ? 1 : caution);
  return std::max(shape, caution * paint) <= radians * distance;
}

bool Cut::leaves_alone(const Box& bounds, double error_m) const {
  const Vec3 beyond = glm::max(glm::max(anchor.min - bounds.min, bounds.max - anchor.max), 0.0);
  return glm::length(beyond) < nearest_group_m ||
         aside_factor * tolerance_radians * glm::length(beyond) <
             (is_from_the_street ? 2 : 1) * error_m;
}

}  // namespace sightline
