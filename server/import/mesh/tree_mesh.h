#pragma once

#include "common/geometry/detail.h"
#include "common/geometry/mesh.h"
#include "server/import/city_plan.h"

namespace sightline {

/// A trunk and a faceted crown, whose shape and colour follow from the name. Trees never occlude.
Mesh tree_mesh(const Tree& tree, double ground_z, Level level);

}  // namespace sightline
