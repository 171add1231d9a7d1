#pragma once

#include "server/import/read/gltf_scene.h"

namespace sightline {

/// From a tile's own axes to its tileset's.
struct TileFrame {
  glm::dmat4 to_world{1};
  glm::dmat4 gltf_to_z_up = kYUpToZUp;
};

/// The models of one tile of 3D Tiles: a b3dm, i3dm, cmpt, GLB or glTF, which is at `path`.
std::vector<RawModel> read_tile_content(const Source& source, std::string_view bytes,
                                        const std::filesystem::path& path, const TileFrame& frame);

}  // namespace sightline
