// Where a corner of one face lies on the edge of another, rounding opens a crack between them.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/geometry/mesh.h"

namespace sightline {

using GridEdge = std::array<GridPoint, 2>;
using GridTriangle = std::array<GridPoint, 3>;

struct GridEdgeHash {
  std::size_t operator()(const GridEdge& edge) const {
    return GridPointHash{}(edge[0]) * 31 + GridPointHash{}(edge[1]);
  }
};

/// With its ends in a fixed order.
GridEdge edge_of(const GridTriangle& triangle, int side);

struct Sliver {
  GridTriangle corners;
  /// Which of the open edges it lies along.
  std::size_t edge = 0;
};

/// Fans of slivers that tie each of the `open` edges to the ends of others that lie within 2 mm of
/// it.
std::vector<Sliver> slivers_for(std::span<const GridEdge> open);

/// Triangles that would close each hole of three or four edges in a surface.
std::vector<GridTriangle> covers_for_pinholes(std::span<const GridTriangle> surface);

/// A crack that is patched for an occluder must be patched in what is drawn.
void draw_sliver(const GridTriangle& sliver, Mesh& mesh);

}  // namespace sightline
