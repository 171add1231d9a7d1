#pragma once

#include "common/geometry/dense_mesh.h"

namespace sightline {

/// A chart goes in one of so many textures, by the way that it faces: so what faces away, and level
/// ground that is seen at a slant, can be sent coarser. The last is for all that is in no other.
constexpr int kFacingKinds = 6;
int facing_kind_of(const Vec3& area_vector, double area_m2);
/// A smaller texture costs more as an image of its own than its facing saves.
constexpr double kFewestTexelsOfASide = 3000;

/// Gives a mesh a few large charts, each of triangles that face about one way, and lays those out
/// in a texture for each kind of facing. Its `origin` and `texel_micrometres` must be set.
void project_charts(DenseMesh& dense);

}  // namespace sightline
