// Finds walls that hide what is behind them, whether or not they enclose anything.
//
// A panel is a set of upright triangles that touch, and lie in one vertical plane as nearly as the
// grid allows. Edges that two of them share cancel, and the rest are its outline. So a crack or a
// window is an edge, and from the ground up to the first edge the panel is opaque.
//
//     +-----------------------+  <- the top of a span
//     |         +---+         |
//     |         |   |         |
//     |         +---+         |  <- the top of the span under the window
//     +---------:---:---------+
#pragma once

#include "server/import/models/cracks.h"
#include "server/import/models/footing.h"

namespace sightline {

struct UprightWall {
  WallSpan span;
  /// The bottom edges of the triangles that it stands on.
  std::vector<std::array<Vec3, 2>> feet;
};

struct UprightWalls {
  /// Two that have an end in common have no gap between them.
  std::vector<UprightWall> walls;
  /// They must be drawn if any of the walls is used.
  std::vector<GridTriangle> slivers;
};

UprightWalls find_upright_walls(std::uint32_t model, const Mesh& mesh, const Footing& footing);

}  // namespace sightline
