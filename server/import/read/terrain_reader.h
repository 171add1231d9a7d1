#pragma once

#include "common/geometry/terrain.h"
#include "server/import/read/source.h"

namespace sightline {

struct GivenTerrain {
  Terrain terrain;
  /// As in HeightDatum.
  std::string datum;
  /// Of its tiles. Beyond them its heights are guesses.
  std::vector<Polygon> outlines;
};

/// Resamples any elevation rasters that GDAL reads, filling what has no data from around it. Where
/// they overlap, the finest counts. It covers the plan's city and its surroundings; with no city,
/// all the rasters or their district.
GivenTerrain read_terrain(std::span<const std::filesystem::path> paths,
                          const ImportOptions& options, CityPlan& plan);

}  // namespace sightline
