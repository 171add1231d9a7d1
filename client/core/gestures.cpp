#include "client/core/gestures.h"

#include <algorithm>

namespace sightline {
namespace {

/// Of a line of sight. Nearer to the horizon than this, a pixel is too much ground.
constexpr double kLeastSlope = 0.12;

/// From the eye to the ground that it sees at `pointer`, or that is as far that way as may be.
Vec3 way_to_ground(const Camera& camera, const Vec2& pointer, double height, double aspect) {
  Vec3 way = camera.screen_to_direction(aspect) * Vec3(pointer, 1);
  way.z = std::min(way.z, -kLeastSlope * glm::length(Vec2(way)) - 1e-9);
  return way * (height / -way.z);
}

}  // namespace

bool can_grab(const Camera& camera, const Vec2& pointer, double aspect) {
  const Vec3 way = camera.screen_to_direction(aspect) * Vec3(pointer, 1);
  return way.z < -kLeastSlope * glm::length(Vec2(way));
}

Camera after(const Gestures& gestures, Camera camera, double ground_z, double aspect) {
  constexpr double kSteepestPitch = -1.5;
  const auto way_at = [&](const Vec2& pointer) {
    return way_to_ground(camera, pointer, std::max(camera.eye.z - ground_z, 1.0), aspect);
  };
  camera.eye += way_at(gestures.pointer - gestures.pan) - way_at(gestures.pointer);
  camera.eye += way_at(gestures.pointer) * (1 - std::exp(-std::clamp(gestures.zoom, -2.0, 2.0)));

  const double distance = glm::length(way_at(Vec2(0)));
  const Vec3 pivot = camera.eye + distance * camera.forward();
  camera.heading += gestures.orbit.x;
  camera.pitch = std::clamp(camera.pitch + gestures.orbit.y, std::min(camera.pitch, kSteepestPitch),
                            std::max(camera.pitch, -kLeastSlope));
  camera.eye = pivot - distance * camera.forward();
  return camera;
}

}  // namespace sightline
