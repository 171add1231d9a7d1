#pragma once

#include "common/geometry/terrain.h"
#include "server/import/read/source.h"

namespace sightline {

/// Resamples any elevation raster that GDAL reads, filling what has no data from around it.
/// It covers the plan's city and its surroundings; with no city, the whole raster or its district.
Terrain read_terrain(const Source& source);

}  // namespace sightline
