#pragma once

#include "server/import/map/map_features.h"
#include "server/import/read/format.h"

namespace sightline {

/// Reads one file of any format but a raster. A zip archive is taken as a folder, unless it holds
/// just a shapefile.
void read_file_as(const Source& source, Format format, MapFeatures& map);

/// Reads a folder or a zip archive of tiles as one input: its tilesets if it has any, and otherwise
/// every file in it that holds a city or a mesh.
void read_folder(const Source& source, MapFeatures& map);

}  // namespace sightline
