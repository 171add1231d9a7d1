// The space inside surfaces that lean, or are too rough to reason about face by face.
//
// The surfaces are put into voxels, kept as runs in columns, and air is flooded in from the sky.
// What it does not reach is inside (after Silvennoinen et al. 2014).
#pragma once

#include <span>

#include "common/geometry/terrain.h"
#include "server/import/models/raster.h"

namespace sightline {

/// For each cell, the height of the first surface over the ground if the air cannot get beneath it;
/// otherwise minus infinity. The edge of the raster is open to the air.
std::vector<float> enclosed_headroom(const Raster& raster, std::span<const Corners> triangles,
                                     const Ground& ground);

/// A gap that is narrower than a voxel is not found that way, but can be seen through. So this
/// looks all round from beneath each of `viewpoints`, every half metre from `bottom` up, and
/// returns how high no gap of over 2 cm showed.
double height_without_gaps(std::span<const Corners> triangles, std::span<const Vec3> viewpoints,
                           double bottom);

}  // namespace sightline
