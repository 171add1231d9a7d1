#pragma once

#include "common/checkpoint.h"
#include "server/routing/tours.h"

namespace sightline {

/// `eye` itself if it is above the ground and outside the buildings, where the guarantee holds.
/// Otherwise about the nearest place that is, with room to move: at the same height over the
/// ground, but no lower than a walker's eye. An eye that is nearer to the roof than to the street
/// may be put on the roof.
Vec3 open_place_near(const Scene& scene, const Ground& ground, const Vec3& eye,
                     const Checkpoint& checkpoint = {});

/// The highest thing beneath `eye` that one might stand on: the ground, a bridge or a roof.
double floor_beneath(const Scene& scene, const Tours& tours, const Vec3& eye);

}  // namespace sightline
