#pragma once

#include <set>

#include "server/import/read/source.h"

namespace sightline {

/// Adds the finest level of a 3D Tiles 1.0 or 1.1 tileset, or one tile that is given alone. Tiles
/// that are not on the disk are counted in a warning, and never fetched.
void read_tileset(const Source& source);

/// The external tilesets that the one at `path` names itself.
std::set<std::filesystem::path> tilesets_named_by(const std::filesystem::path& path);

}  // namespace sightline
