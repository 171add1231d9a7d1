// Sources count their heights from the ellipsoid, from the sea, or from the ground itself. All that
// is decided here is one number for each layer, from one sample in each square of the map.
#pragma once

#include "server/import/read/terrain_reader.h"

namespace sightline {

/// Moves the middle of all the layers that were given a site to that site.
void centre_on_sites(CityPlan& plan);

/// Raises or lowers each layer to the terrain, if there is one, and otherwise to the largest layer.
/// One that counts from the ground is given its floor instead. Records the city's datum.
void reconcile_heights(const GivenTerrain* given, CityPlan& plan);

/// For what joins a city whose ground is not known here: the layers that count from the ground are
/// given their floors, and stood on zero.
void stand_on_zero(CityPlan& plan);

}  // namespace sightline
