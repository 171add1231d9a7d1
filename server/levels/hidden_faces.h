#pragma once

#include "common/geometry/mesh.h"

namespace sightline {

/// Without the walls that stand against a solid at least as high, as in a terrace they mostly do.
/// The corners of `mesh` lie on a lattice of `step_mm`, and it has no floors at ground level.
Mesh without_hidden_walls(const Mesh& mesh, std::int64_t step_mm);

}  // namespace sightline
