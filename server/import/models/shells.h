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

#include "server/import/city_plan.h"

namespace sightline {

struct Facet {
  std::array<GridPoint, 3> corners;
  std::uint32_t model = 0;
};

using GridEdge = std::array<GridPoint, 2>;

struct Shell {
  /// Without the floor.
  std::vector<Facet> facets;
  /// The last `patches` of them are new: slivers that close cracks up to 2 mm wide, where a corner
  /// of one face lies on the edge of another. They must be drawn too.
  std::size_t patches = 0;
  /// Closed loops, in no order.
  std::vector<GridEdge> base;
};

/// A corner of models[i] is at the base if it is no higher than base_levels[i]. Transparent
/// triangles do not count.
std::vector<Shell> find_shells(std::span<const Model> models, std::span<const double> base_levels);

}  // namespace sightline
