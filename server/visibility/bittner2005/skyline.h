#pragma once

#include "server/model/scene.h"

namespace sightline {

/// The occluder that stands highest, as seen from an eye, on the way to some point.
struct Skyline {
  /// The height above that point at which a ray would just graze it.
  double shadow_z = -kInfinity;
  ObjectId object{};
  /// The top of the highest occluder that stands on the point itself.
  double buried_z = -kInfinity;
};

Skyline skyline_between(const Scene& scene, const Vec3& eye, const Vec2& point);

}  // namespace sightline
