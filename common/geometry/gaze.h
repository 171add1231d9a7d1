#pragma once

#include <numbers>

#include "common/geometry/course.h"

namespace sightline {

/// The directions that a picture takes in, as a wedge in plan.
struct Gaze {
  /// Radians: anticlockwise from +x, and to either side of that.
  double heading = 0;
  double half_width = std::numbers::pi;
  /// No direction of the picture is further below the horizon.
  double dip = std::numbers::pi / 2;

  /// A wedge that is not convex counts as all round.
  bool is_all_round() const { return half_width >= std::numbers::pi / 2; }

  bool contains(const Gaze& other) const {
    const double turn = std::remainder(other.heading - heading, 2 * std::numbers::pi);
    return is_all_round() || (std::abs(turn) + other.half_width <= half_width && other.dip <= dip);
  }

  /// Whether it may take in any of `area`, from anywhere in `eyes`. It is rougher than clip().
  bool may_show(const Rect& area, const Rect& eyes) const {
    const Vec2 way = area.centre() - eyes.centre();
    const double sine = glm::length(area.size() + eyes.size()) / 2 / glm::length(way);
    return !(sine < 1) ||
           Gaze{heading, half_width + std::asin(sine)}.contains({std::atan2(way.y, way.x), 0, 0});
  }

  /// What the wedge takes in of a convex `ring`, from anywhere in `eyes`; or a little more.
  Ring clip(Ring ring, const Ball& eyes) const;

  bool operator==(const Gaze&) const = default;
};

/// Whether a client that reports these stays on its Course until it reports again. Part of the
/// protocol.
inline bool promises_course(const Gaze& gaze, const Vec3& velocity, bool is_flying) {
  return !gaze.is_all_round() && !is_flying && velocity != Vec3(0);
}

}  // namespace sightline
