#pragma once

#include "server/places/city_view.h"

namespace sightline {

struct Hit {
  ObjectId object{};
  Vec3 point{0};
};

/// What a click meets: the first object along the ray, at full detail.
std::optional<Hit> pick(const Scene& scene, const Vec3& eye, const Vec3& direction,
                        const FindMesh& find_mesh);

}  // namespace sightline
