#pragma once

#include "server/import/map/map_features.h"
#include "server/import/read/format.h"

namespace sightline {

/// Adds the features of a GIS file. Each polygon is a building, unless its tags say otherwise; one
/// that has walls of its own is a model.
void read_footprints(const Source& source, Format format, MapFeatures& map);

}  // namespace sightline
