#pragma once

#include "common/geometry/dense_mesh.h"

namespace sightline {

struct Simplified {
  Mesh mesh;
  /// How far it is from the inputs, as the quadrics of Garland and Heckbert (1997) have it.
  double error_m = 0;
};

/// Welds the surfaces of the `inputs`, across the seams of their textures too, and simplifies them
/// as one within `error_m`. What touches the border of a `neighbour` stays just as it is. Other
/// borders, as of a hole or of the scan itself, are simplified too.
Simplified simplify_fragment(std::span<const DenseMesh> inputs,
                             std::span<const GridPoint> neighbours, double error_m);

}  // namespace sightline
