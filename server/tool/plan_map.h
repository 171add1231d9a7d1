#pragma once

#include <string>

#include "common/file_kind.h"
#include "common/geometry/viewcell_grid.h"
#include "server/model/scene.h"

namespace sightline {

/// A PNG of the scene from above, framed on what is visible: the cell, the objects in `pvs` and the
/// culled ones, with a legend and a scale.
std::string draw_plan_map(const Scene& scene, const Viewcell& cell, const IdSet& pvs);

inline FileKind plan_map_kind() {
  return {"a map", {".png"}, [](std::string_view start) { return is_bare_png(start, "bKGD"); }};
}

}  // namespace sightline
