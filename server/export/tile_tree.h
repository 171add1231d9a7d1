// A city's levels as a tree in which children replace their parent.
//
//     group, 400 m
//     +- group, 200 m          a level is left out unless it is much lighter than what is below
//        +- bare solids
//           +- facades         objects are split in two while they make a heavy tile
//           +- facades, and textures of 40 cm
//              +- 20 cm ...
#pragma once

#include <functional>

#include "server/export/globe.h"
#include "server/export/stored_levels.h"

namespace sightline {

struct Tile {
  /// In the frame of the Globe, of its descendants too.
  Box bounds;
  /// Larger than that of any child, and zero if it has none.
  double error_m = 0;
  /// The name of its GLB. Empty if there is nothing to draw.
  std::string content;
  std::vector<Tile> children;

  /// Its bounds and its error grow to suit them.
  void adopt(std::vector<Tile> finer);
};

struct TileOutput {
  bool has_face_normals = true;
  /// Called from several threads.
  std::function<void(const std::string& name, std::string_view glb)> write;
  std::function<void(std::size_t done, std::size_t total)> progress;
};

/// Returns the root, which has no content.
Tile write_tiles(StoredLevels& city, const Globe& globe, const TileOutput& output);

}  // namespace sightline
