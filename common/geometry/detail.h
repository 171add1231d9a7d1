// The meshes that are stored: an object has a full one, and may have a coarse one and a skin. What
// is sent is made from those; see piece.h.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/geometry/geometry.h"

namespace sightline {

/// The values are those of the .city file.
enum class Level { kFull = 0, kCoarse = 1, kSkin = 2 };

/// The angle that an error of `error_m` on an object takes up at most, seen from `eye`.
inline double angular_error(double error_m, const Box& bounds, const Vec3& eye) {
  return error_m / std::max(bounds.distance_to(eye), 1.0);
}

/// One pixel of the default picture, which is 720 high and sees 60° from top to bottom.
constexpr double kPixelRadians = 0.0016;

/// One in the middle of any other.
inline double pixel_radians(double rows, double vertical_field_radians = std::numbers::pi / 3) {
  return kPixelRadians * (720 / rows) *
         (std::tan(vertical_field_radians / 2) / std::tan(std::numbers::pi / 6));
}

}  // namespace sightline
