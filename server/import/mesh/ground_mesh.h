// The ground as tiles. Within a tile the surfaces are cut to fit each other, not laid over each
// other, so that nothing fights in the depth buffer.
#pragma once

#include <vector>

#include "common/geometry/mesh.h"
#include "server/import/city_plan.h"

namespace sightline {

struct GroundTile {
  Rect area;
  /// The surface wherever none of the patches is.
  Surface background = Surface::kEarth;
  /// Those whose outlines may cross the tile.
  std::vector<const GroundPatch*> patches;
};

Paint paint_of(Surface surface);

/// Tiles of 100 m that cover `area`. Where the ground is all one surface they merge: on hills, up
/// to 16 samples a side.
std::vector<GroundTile> tile_ground(const CityPlan& plan, const Rect& area);

Mesh ground_mesh(const CityPlan& plan, const GroundTile& tile);

}  // namespace sightline
