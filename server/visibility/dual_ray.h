// From-region visibility in dual ray space (Koltun, Chrysanthou and Cohen-Or 2001).
//
//   section 3    top-down traversal of a kd-tree         dual_ray.cpp
//   section 4    the shaft, and reduction to its ceiling shaft.h, cross_section.h
//   section 5.2  the bitmap, from coarse to fine         ray_bitmap.h
#pragma once

#include "common/id_set.h"
#include "common/viewcell_grid.h"
#include "server/scene/scene.h"

namespace sightline {

constexpr int kDefaultResolution = 128;

/// The sides that the finest bitmap may have.
constexpr std::array<int, 7> kResolutions{16, 32, 64, 128, 256, 512, 1024};

/// Conservative at every resolution: an object is left out only if every segment from `cell` to its
/// bounds passes through an occluder. A finer bitmap leaves out more and takes longer.
IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution = kDefaultResolution);

}  // namespace sightline
