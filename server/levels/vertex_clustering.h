// Simplifies by moving corners to a lattice, and dropping the triangles that this flattens
// (Rossignac and Borrel 1993). It takes any triangles, merges what is near though it does not
// touch, has an error that is known beforehand, and leaves small whole numbers to code.
#pragma once

#include <span>

#include "common/geometry/mesh.h"
#include "common/geometry/terrain.h"

namespace sightline {

/// How far clustered() moves a corner, in steps: half the diagonal of a cube.
constexpr double kClusteringError = 0.8661;

/// Near enough to an sRGB `colour` from afar, and one of few.
Paint rounded_paint(const Vec3& colour, Material material);

/// Each corner goes to the middle of its cube, so to cluster the result again at twice the step is
/// the same as to cluster the original. What stood on the `ground` still does. A mast or a beam
/// that would vanish is kept as a pair of fins. Each triangle has one paint. `step_mm` is even.
Mesh clustered(std::span<const Mesh> meshes, std::int64_t step_mm, const Ground& ground);

}  // namespace sightline
