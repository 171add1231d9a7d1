#pragma once

#include <string>

#include "common/geometry/viewcell_grid.h"
#include "server/scene/scene.h"

namespace sightline {

/// A PNG of the scene from above, framed on what is visible: the cell, the objects in `pvs` and the
/// culled ones, with a legend and a scale.
std::string draw_plan_map(const Scene& scene, const Viewcell& cell, const IdSet& pvs);

}  // namespace sightline
