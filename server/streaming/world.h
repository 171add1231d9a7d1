#pragma once

#include <string>

#include "server/scene/city_format.h"
#include "server/scene/tours.h"
#include "server/streaming/object_store.h"
#include "server/streaming/pvs_service.h"

namespace sightline {

/// What all sessions share.
struct World {
  const Scene& scene;
  const CityInfo& info;
  const Tours& tours;
  std::string culling;
  PvsService& visibility;
  ObjectStore& objects;
  bool offers_instant = false;
  std::size_t clients = 0;
  /// Set if the engine can miss objects.
  std::optional<double> pixel_error;
};

}  // namespace sightline
