#pragma once

#include <span>
#include <vector>

#include "common/geometry/mesh.h"
#include "server/model/object.h"

namespace sightline {

/// One prism that contains any mesh: its convex hull in plan. None if the mesh is flat in plan.
std::vector<Prism> envelope_of(const Mesh& mesh);

/// For a mesh that stays within `margin` of `footprints` in plan: those, grown, unless the convex
/// hull is about as small.
std::vector<Prism> envelope_of(const Mesh& mesh, std::span<const Polygon> footprints,
                               double margin);

}  // namespace sightline
