// Finds the surfaces that provably enclose a volume.
//
// Triangles are sealed if every edge belongs to an even number of them, apart from edges at the
// base, from which a wall can be dropped to the ground. Then any path from outside to a point that
// has an odd number of them overhead must cross one. That needs no floor, no consistent winding,
// and no care for which object a triangle is in.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "server/import/models/cracks.h"
#include "server/import/models/footing.h"

namespace sightline {

struct Facet {
  GridTriangle corners;
  std::uint32_t model = 0;
};

struct Shell {
  /// Without the floor.
  std::vector<Facet> facets;
  /// The last `patches` of them are new: slivers that close cracks up to 2 mm wide, where a corner
  /// of one face lies on the edge of another. They must be drawn too.
  std::size_t patches = 0;
  /// Closed loops, in no order.
  std::vector<GridEdge> base;
};

/// Among the models of `candidates`. Transparent triangles do not count.
std::vector<Shell> find_shells(std::span<const Model> models,
                               std::span<const std::uint32_t> candidates, const Footing& footing);

}  // namespace sightline
