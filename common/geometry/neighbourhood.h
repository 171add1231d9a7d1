#pragma once

#include <array>

#include "common/geometry/geometry.h"

namespace sightline {

/// Where an eye can get to in a short time: an upright cylinder about where it was.
struct Neighbourhood {
  Vec3 centre{0};
  /// Its radius.
  double epsilon_m = 0;
  /// Half its height.
  double climb_m = 0;

  /// The smallest that holds `box`.
  static Neighbourhood around(const Box& box) {
    return {box.centre(), glm::length(plan(box).size()) / 2, box.size().z / 2};
  }

  Box bounds() const {
    const Vec3 half{epsilon_m, epsilon_m, climb_m};
    return {centre - half, centre + half};
  }

  bool contains(const Vec3& p) const {
    return glm::distance(Vec2(p), Vec2(centre)) <= epsilon_m && std::abs(p.z - centre.z) <= climb_m;
  }
};

/// The most that a client may ask for.
constexpr double kMaxEpsilonM = 32;

}  // namespace sightline
