// Where the error that is allowed is as large as a roof, a row of houses or of trees can be one
// convex prism. Clustering cannot find that: it keeps each house until the lattice is as wide.
#pragma once

#include "common/geometry/terrain.h"

namespace sightline {

struct Massing {
  /// The prisms, with their corners on a lattice of `step_mm`.
  Mesh mesh;
  /// The objects that no prism is like: those with an overhang, a yard or a spire.
  std::vector<Mesh> rest;
};

/// No point of a prism is further than `error_m` from what it stands for, nor any point of a roof
/// from its prism. `step_mm` is under a third of that. There is at least one object, and each has
/// triangles.
Massing massing_of(std::span<const Mesh> objects, double error_m, std::int64_t step_mm,
                   const Ground& ground);

}  // namespace sightline
