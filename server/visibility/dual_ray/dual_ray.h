// From-region visibility in one dual ray space that all tests share. The space is that of Koltun et
// al. (2001), and the rest is our own.
//
//   the traversal                             ../sweep.h
//   the image, which follows distance         ray_space.h, ray_bands.h
//   an exact test of what that leaves open    second_look.h, wall_list.h
#pragma once

#include "common/checkpoint.h"
#include "common/clock.h"
#include "common/geometry/viewcell_grid.h"
#include "server/model/scene.h"

namespace sightline {

/// Conservative at every resolution and deadline. Up to two thirds of `resolution` parallel lines
/// cross each side of the cell, and each eighth of the compass has up to 64 times as many slopes.
IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution,
                   Time deadline = Time::max(), const Checkpoint& checkpoint = {},
                   const Cut& cut = {});

/// The sides of those objects that face the cell and may be seen from it.
IdSet dual_ray_sides(const Scene& scene, const Viewcell& cell, int resolution,
                     const Checkpoint& checkpoint, const Cut& cut);

}  // namespace sightline
