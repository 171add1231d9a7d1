#pragma once

#include "common/checkpoint.h"
#include "common/geometry/terrain.h"
#include "server/model/scene.h"

namespace sightline {

/// `eye` itself if it is above the ground and outside the buildings, where the guarantee holds.
/// Otherwise about the nearest place that is, with room to move: at the same height over the
/// ground, but no lower than a walker's eye. An eye that is nearer to the roof than to the street
/// may be put on the roof.
Vec3 open_place_near(const Scene& scene, const Ground& ground, const Vec3& eye,
                     const Checkpoint& checkpoint = {});

}  // namespace sightline
