#pragma once

#include <vector>

#include "common/geometry/mesh.h"
#include "common/geometry/terrain.h"

namespace sightline {

/// The top edges of the largest chains of opaque walls that `mesh` has, and that reach down to the
/// `ground`. They are read off the triangles that are drawn, so they are true however those were
/// made. Seen from outside, each runs from left to right.
std::vector<Path> wall_crests(const Mesh& mesh, const Ground& ground);

}  // namespace sightline
