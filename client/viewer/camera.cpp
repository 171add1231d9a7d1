#include "client/viewer/camera.h"

#include <glm/gtc/matrix_access.hpp>
#include <glm/matrix.hpp>

#include <algorithm>

namespace sightline {

Vec3 Camera::forward() const {
  return {direction_at(heading) * std::cos(pitch), std::sin(pitch)};
}

glm::dmat3 Camera::screen_to_direction(double aspect) const {
  constexpr double kHalfHeight = 0.57735;  // A vertical field of 60 degrees.
  const Vec3 right{-left_of(direction_at(heading)), 0};
  return {right * kHalfHeight * aspect, glm::cross(right, forward()) * kHalfHeight, forward()};
}

Gaze Camera::gaze(double aspect) const {
  // The corners of the picture that lean back over or under the eye spread widest.
  const Vec2 corner = screen_to_direction(aspect) * Vec3{-1, pitch > 0 ? 1 : -1, 1};
  const Vec2 ahead = direction_at(heading);
  return {heading, std::atan2(cross(ahead, corner), glm::dot(ahead, corner))};
}

Projection Camera::projection(double aspect) const {
  const glm::dmat3 to_screen = glm::inverse(screen_to_direction(aspect));
  const auto row = [&](int i) { return glm::dvec4(glm::row(to_screen, i), 0); };
  return {eye, glm::transpose(glm::dmat4(row(0), row(1), glm::dvec4(0, 0, 0, kNearM), row(2)))};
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
