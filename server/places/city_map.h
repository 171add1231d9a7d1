#pragma once

#include "server/places/city_view.h"

namespace sightline {

/// The city, or a part of it, from above, north up.
struct CityMap {
  Box area;
  double pixel_m = 0;
  std::string webp;
};

/// From the groups whose error is under a pixel, so a large city takes little longer than a small.
CityMap draw_map(const Scene& scene, const FindMesh& find_mesh, const Checkpoint& checkpoint);

/// What `whole` has of `area`, again with finer pixels. Nothing if its own will do.
std::optional<CityMap> draw_part(const CityMap& whole, const Rect& area, double pixel_m,
                                 const Scene& scene, const FindMesh& find_mesh,
                                 const Checkpoint& checkpoint);

}  // namespace sightline
