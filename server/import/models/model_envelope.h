#pragma once

#include "common/geometry/mesh.h"
#include "server/model/object.h"

namespace sightline {

/// A few convex prisms that together contain a mesh, with kWallToleranceM to spare where its bounds
/// allow. They follow wings, courtyards, towers and the slopes of roofs. None if the mesh is flat
/// in plan.
std::vector<Prism> model_envelope(const Mesh& mesh);

}  // namespace sightline
