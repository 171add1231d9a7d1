// A rough picture of a scan from one eye, drawn with a depth buffer on each face of a cube.
#pragma once

#include <span>

#include "common/checkpoint.h"
#include "common/geometry/gaze.h"
#include "server/streaming/cache/bare_shape.h"

namespace sightline {

/// What one pixel of it shows.
struct Sighting {
  Vec3 point;
  /// A unit vector, towards the eye's side.
  glm::vec3 normal;
  /// What a metre takes up there, if it lies across the line of sight.
  float radians_each_metre;
};

/// Adds one for each pixel in the `gaze` that shows one of the `shapes`.
void add_sightings(std::span<const SharedShape> shapes, const Vec3& eye, const Gaze& gaze,
                   bool is_on_foot, std::vector<Sighting>& sightings,
                   const Checkpoint& checkpoint = {});

}  // namespace sightline
