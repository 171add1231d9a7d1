#pragma once

#include "common/geometry/graticule.h"
#include "common/place.h"
#include "server/places/city_view.h"

namespace sightline {

struct Journey {
  /// Of the eye.
  Path path;
  bool is_flight = false;
};

/// The first `length_m` of a track that are in the city. It is flown if `altitude_m` is above zero,
/// or it keeps its heights and they leave the ground. Otherwise it is walked, and led round the
/// buildings that a satellite fix strays into. Throws Error if nothing is left of it.
Journey follow_track(const Track& track, double length_m, double altitude_m, const CityView& city,
                     const std::optional<Graticule>& graticule, const Checkpoint& checkpoint);

}  // namespace sightline
