#pragma once

#include "server/places/city_view.h"

namespace sightline {

/// The whole city from above, north up.
struct CityMap {
  Box area;
  std::string webp;
};

/// From the groups whose error is under a pixel, so a large city takes little longer than a small.
CityMap draw_map(const Scene& scene, const FindMesh& find_mesh, const Checkpoint& checkpoint);

}  // namespace sightline
