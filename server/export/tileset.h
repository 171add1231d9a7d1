// A city as 3D Tiles 1.1; see docs/tiles.md.
#pragma once

#include <functional>

#include "server/scene/city_file.h"

namespace sightline {

struct TilesetOptions {
  /// Added to every height.
  double lift_m = 0;
  bool has_face_normals = true;
  bool has_attributes = true;
  std::function<void(std::size_t done, std::size_t total)> progress;
};

struct TilesetSummary {
  std::size_t files = 0;
  std::uint64_t bytes = 0;
};

/// Writes the tileset at `path`, and its tiles into a folder beside it. One that was there stays
/// whole until the new one is, and then its folder is removed.
TilesetSummary write_tileset(CityFile& file, const std::filesystem::path& path,
                             const TilesetOptions& options);

}  // namespace sightline
