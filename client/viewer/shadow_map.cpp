#include "client/viewer/shadow_map.h"

#include <glm/gtc/matrix_transform.hpp>

#include "client/viewer/shaders.h"

namespace sightline {
namespace {

constexpr int kSide = 4096;
constexpr double kLeastDepthM = 4000;

glm::dmat3 looking_along(const Vec3& backward) {
  const Vec3 right = glm::normalize(glm::cross(Vec3{0, 0, 1}, backward));
  return glm::transpose(glm::dmat3(right, glm::cross(backward, right), backward));
}

}  // namespace

ShadowMap::ShadowMap(const Vec3& sun_direction)
    : to_sun_space_(looking_along(sun_direction)),
      program_(shaders::kCityVertex, shaders::kShadowFragment) {
  glBindTexture(GL_TEXTURE_2D, depth_.get());
  glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT32F, kSide, kSide, 0, GL_DEPTH_COMPONENT,
               GL_FLOAT, nullptr);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_FUNC, GL_GEQUAL);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth_.get(), 0);
  glDrawBuffer(GL_NONE);
  glReadBuffer(GL_NONE);
  gl::require_complete_framebuffer();
}

void ShadowMap::refresh(const Holdings& holdings, const MeshPool& meshes, const Vec3& eye,
                        const Vec3& focus, double reach_m) {
  const bool is_in_place =
      reach_m == reach_m_ && glm::distance(focus, projection_.origin) < reach_m / 6;
  const bool is_recent =
      meshes.revision() == revision_ || Clock::now() - drawn_at_ < std::chrono::milliseconds(250);
  if (is_in_place && is_recent) return;

  // Moved by whole texels, so that the edges of shadows stay still.
  const double texel = 2 * reach_m / kSide;
  projection_.origin = glm::round(to_sun_space_ * focus / texel) * texel * to_sun_space_;
  projection_.matrix =
      glm::scale(glm::translate(glm::dmat4(1), {0, 0, 0.5}),
                 1.0 / Vec3{reach_m, reach_m, std::max(kLeastDepthM, 4 * reach_m)}) *
      glm::dmat4(to_sun_space_);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());
  glViewport(0, 0, kSide, kSide);
  glClear(GL_DEPTH_BUFFER_BIT);
  meshes.draw(holdings.all_to_draw(eye), projection_, {},
              {{{&program_, &program_}, {&program_, &program_}}});
  reach_m_ = reach_m;
  revision_ = meshes.revision();
  drawn_at_ = Clock::now();
}

void ShadowMap::bind(const gl::Program& program, const Vec3& eye) const {
  const Vec3 scale{0.5, 0.5, has_clip_control_ ? 1 : 0.5};
  const glm::dmat4 clip_to_texture = glm::scale(glm::translate(glm::dmat4(1), 1.0 - scale), scale);
  glBindTexture(GL_TEXTURE_2D, depth_.get());
  program.set(
      "to_shadow_map",
      glm::mat4(clip_to_texture * glm::translate(projection_.matrix, eye - projection_.origin)));
  program.set("shadow_texel_m", static_cast<float>(2 * reach_m_ / kSide));
}

}  // namespace sightline
