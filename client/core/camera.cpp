#include "client/core/camera.h"

#include <glm/gtc/matrix_access.hpp>
#include <glm/matrix.hpp>

#include <algorithm>

#include "common/geometry/detail.h"

namespace sightline {
namespace {

/// A vertical field of 60 degrees, and more on a screen that stands upright.
double half_height(double aspect) {
  return 0.57735 / std::sqrt(std::min(aspect, 1.0));
}

}  // namespace

double Camera::pixel_radians(const Vec2& picture) {
  const Vec2 size = glm::max(picture, 16.0);
  return sightline::pixel_radians(size.y) * (half_height(size.x / size.y) / half_height(1));
}

Vec3 Camera::forward() const {
  return {direction_at(heading) * std::cos(pitch), std::sin(pitch)};
}

glm::dmat3 Camera::screen_to_direction(double aspect) const {
  const double half = half_height(aspect);
  const Vec3 right{-left_of(direction_at(heading)), 0};
  return {right * half * aspect, glm::cross(right, forward()) * half, forward()};
}

Gaze Camera::gaze(double aspect) const {
  // The corners of the picture that lean back over or under the eye spread widest.
  const Vec2 corner = screen_to_direction(aspect) * Vec3{-1, pitch > 0 ? 1 : -1, 1};
  const Vec2 ahead = direction_at(heading);
  return {heading, std::atan2(cross(ahead, corner), glm::dot(ahead, corner)),
          std::clamp(std::atan(half_height(aspect)) - pitch, 0.0, std::numbers::pi / 2)};
}

Projection Camera::projection(double aspect, double near_m) const {
  const glm::dmat3 to_screen = glm::inverse(screen_to_direction(aspect));
  const auto row = [&](int i) { return glm::dvec4(glm::row(to_screen, i), 0); };
  return {eye, glm::transpose(glm::dmat4(row(0), row(1), glm::dvec4(0, 0, 0, near_m), row(2)))};
}

Frustum::Frustum(const Projection& projection) : origin_(projection.origin) {
  const auto row = [&](int i) { return glm::row(projection.matrix, i); };
  sides_ = {row(3) + row(0), row(3) - row(0), row(3) + row(1), row(3) - row(1)};
}

bool Frustum::may_show(const Box& box) const {
  const glm::dvec4 centre{box.centre() - origin_, 1};
  const Vec3 half = box.size() / 2.0;
  return std::ranges::all_of(sides_, [&](const glm::dvec4& side) {
    return glm::dot(side, centre) + glm::dot(glm::abs(Vec3(side)), half) >= 0;
  });
}

}  // namespace sightline
