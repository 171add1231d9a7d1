#pragma once

#include <functional>

#include "common/geometry/detail.h"
#include "server/routing/tours.h"

namespace sightline {

/// One revision of a city, as all that has to do with places needs it.
struct CityView {
  const Scene& scene;
  const Tours& tours;
  std::uint64_t revision = 0;
};

/// Of an object or a group. It is empty if the file has none that is sound.
using FindMesh = std::function<Mesh(ObjectId, Level)>;

}  // namespace sightline
