// The roof shapes of OpenStreetMap's Simple 3D Buildings, on any footprint.
#pragma once

#include "server/import/city_plan.h"
#include "server/import/mesh/mesh_builder.h"

namespace sightline {

/// The smallest rectangle round a ring, with the direction of its longer sides.
struct RoofFrame {
  explicit RoofFrame(const Ring& ring);

  Vec2 centre{0};
  Vec2 along{1, 0};
  /// Along, then across.
  Vec2 half_size{0};
};

/// Adds the slopes and gables above `eaves_z`. They stay within the footprint, in plan.
void add_roof(MeshBuilder& mesh, const Polygon& footprint, double eaves_z, const Roof& roof,
              Paint tiles, Paint gables);

}  // namespace sightline
