// The gestures of a map, for a camera in the air.
#pragma once

#include "client/core/camera.h"

namespace sightline {

/// Places in the picture run from -1 to 1, rightwards and upwards.
struct Gestures {
  /// Where the pointer is, or the middle of two fingers.
  Vec2 pointer{0};
  /// How far it has dragged the ground to get there.
  Vec2 pan{0};
  /// Radians about the ground in the middle of the picture: as Steering::look.
  Vec2 orbit{0};
  /// The logarithm of how many times nearer to go.
  double zoom = 0;

  bool any() const { return pan != Vec2(0) || orbit != Vec2(0) || zoom != 0; }
};

/// Whether the ground at `pointer` is near enough to be dragged.
bool can_grab(const Camera& camera, const Vec2& pointer, double aspect);

/// Where they take a camera over level ground.
Camera after(const Gestures& gestures, Camera camera, double ground_z, double aspect);

}  // namespace sightline
