#pragma once

#include "common/geometry/dense_mesh.h"

namespace sightline {

/// Gives a mesh a few large charts, each of triangles that face about one way, and lays those out
/// in a texture for each kind of facing. Its `origin` and `texel_micrometres` must be set.
void project_charts(DenseMesh& dense);

}  // namespace sightline
