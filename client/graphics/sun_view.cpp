#include "client/graphics/sun_view.h"

#include <glm/gtc/matrix_transform.hpp>

namespace sightline {

bool SunView::refresh(const Camera& camera, double eye_height_m, std::uint64_t revision, Time now) {
  constexpr double kLeastDepthM = 4000;
  // Wider from higher up, in doublings so that a climb seldom redraws it.
  const double reach = 240 * std::exp2(std::floor(std::log2(1 + eye_height_m / 80)));
  const Vec3 focus = camera.eye + Vec3{direction_at(camera.heading) * reach / 2.0, -eye_height_m};
  const bool is_in_place =
      reach == reach_m_ && glm::distance(focus, projection_.origin) < reach / 6;
  const bool is_recent = revision == revision_ || now - drawn_at_ < std::chrono::milliseconds(250);
  if (is_in_place && is_recent) return false;

  const Vec3 right = glm::normalize(glm::cross(Vec3{0, 0, 1}, kToSun));
  const glm::dmat3 turned = glm::transpose(glm::dmat3(right, glm::cross(kToSun, right), kToSun));
  // Moved by whole texels, so that the edges of shadows stay still.
  const double texel = 2 * reach / kSide;
  projection_.origin = glm::round(turned * focus / texel) * texel * turned;
  projection_.matrix = glm::scale(glm::translate(glm::dmat4(1), {0, 0, 0.5}),
                                  1.0 / Vec3{reach, reach, std::max(kLeastDepthM, 4 * reach)}) *
                       glm::dmat4(turned);
  reach_m_ = reach;
  revision_ = revision;
  drawn_at_ = now;
  return true;
}

glm::mat4 SunView::to_shadow_map(const Vec3& eye, bool has_clip_control) const {
  const Vec3 scale{0.5, 0.5, has_clip_control ? 1 : 0.5};
  const glm::dmat4 clip_to_texture = glm::scale(glm::translate(glm::dmat4(1), 1.0 - scale), scale);
  return clip_to_texture * glm::translate(projection_.matrix, eye - projection_.origin);
}

}  // namespace sightline
