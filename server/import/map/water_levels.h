#pragma once

#include <vector>

#include "common/geometry/terrain.h"

namespace sightline {

struct WaterBody {
  enum class Kind { kRiver, kLake, kSea };

  /// Valid, and on the grid.
  std::vector<Polygon> areas;
  Kind kind = Kind::kLake;
  /// Beyond this, its shape is a guess. It is empty if none of it is.
  Rect mapped;
};

/// Flattens the terrain under each lake and the sea, and evens it out under rivers, which go on
/// falling. Water that was guessed gives way to ground that stands well over it.
void level_waters(std::vector<WaterBody>& waters, Terrain& terrain);

}  // namespace sightline
