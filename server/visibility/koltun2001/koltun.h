// From-region visibility in dual ray space (Koltun, Chrysanthou and Cohen-Or 2001).
//
//   section 3    top-down traversal of a kd-tree         koltun.cpp
//   section 4    the shaft, and reduction to its ceiling shaft.h, cross_section.h
//   section 5.1  the exact planar test                   planar.h
//   section 5.2  the bitmap, from coarse to fine         ray_bitmap.h
#pragma once

#include "common/checkpoint.h"
#include "common/geometry/viewcell_grid.h"
#include "common/id_set.h"
#include "server/model/scene.h"

namespace sightline {

/// Conservative at every resolution: an object is left out only if every segment from `cell` to its
/// bounds passes through an occluder. A finer bitmap leaves out more and takes longer.
IdSet koltun_pvs(const Scene& scene, const Viewcell& cell, int resolution,
                 const Checkpoint& checkpoint = {});

/// The same with the exact planar test in place of the bitmap: the limit of every resolution.
IdSet planar_pvs(const Scene& scene, const Viewcell& cell, const Checkpoint& checkpoint = {});

/// Whether the occluders of `seen` are sure to hide all of `targets` from `cell`: a shaft for each,
/// and no traversal.
bool hides_all(const Scene& scene, const Viewcell& cell, const IdSet& seen,
               std::span<const Box> targets, const Checkpoint& checkpoint = {});

}  // namespace sightline
