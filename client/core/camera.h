#pragma once

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include <array>

#include "common/geometry/gaze.h"

namespace sightline {

/// A point of view for drawing. Clip-space depth is 1 at the nearest point and falls to 0.
struct Projection {
  Vec3 origin{0};
  /// From metres relative to `origin`, to clip space.
  glm::dmat4 matrix{1};

  /// Whether `origin` is an eye.
  bool is_perspective() const { return matrix[3][3] == 0; }
};

struct Camera {
  Vec3 eye{0};
  /// Radians: anticlockwise from +x, and up from level.
  double heading = 0;
  double pitch = 0;

  /// The angle of a pixel in the middle of a picture. A hidden picture counts as a small one.
  static double pixel_radians(const Vec2& picture);

  Vec3 forward() const;

  /// Takes (x, y, 1), with x and y from -1 to 1 across the screen, to the direction seen there.
  glm::dmat3 screen_to_direction(double aspect) const;

  Gaze gaze(double aspect) const;

  /// Has no far plane. Depth is `near_m` over the distance along forward().
  Projection projection(double aspect, double near_m = kNearM) const;
  static constexpr double kNearM = 0.1;
};

/// The four sides of what a projection shows.
class Frustum {
 public:
  explicit Frustum(const Projection& projection);

  /// False only if none of `box` is inside.
  bool may_show(const Box& box) const;

 private:
  Vec3 origin_;
  std::array<glm::dvec4, 4> sides_;
};

}  // namespace sightline
