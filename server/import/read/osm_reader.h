#pragma once

#include "server/import/map/map_features.h"
#include "server/import/read/format.h"

namespace sightline {

/// Adds the features of an OpenStreetMap file, in any order.
void read_osm(const Source& source, Format format, MapFeatures& map);

}  // namespace sightline
