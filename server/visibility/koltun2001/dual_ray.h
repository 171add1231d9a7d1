// From-region visibility in one dual ray space that all tests share; sweep.h has the method.
#pragma once

#include "common/checkpoint.h"
#include "common/clock.h"
#include "common/geometry/viewcell_grid.h"
#include "server/scene/scene.h"

namespace sightline {

/// Conservative at every resolution and deadline. Each eighth of the compass has four times
/// `resolution` slopes, and up to `resolution` parallel lines cross each side of the cell.
IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution,
                   Time deadline = Time::max(), const Checkpoint& checkpoint = {},
                   const Cut& cut = {});

/// The sides of those objects that face the cell and may be seen from it.
IdSet dual_ray_sides(const Scene& scene, const Viewcell& cell, int resolution,
                     const Checkpoint& checkpoint, const Cut& cut);

}  // namespace sightline
