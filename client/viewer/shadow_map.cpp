#include "client/viewer/shadow_map.h"

#include "client/viewer/shaders.h"

namespace sightline {

ShadowMap::ShadowMap() : program_(shaders::kCityVertex, shaders::kShadowFragment) {
  glBindTexture(GL_TEXTURE_2D, depth_.get());
  glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT32F, SunView::kSide, SunView::kSide, 0,
               GL_DEPTH_COMPONENT, GL_FLOAT, nullptr);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_FUNC, GL_GEQUAL);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth_.get(), 0);
  glDrawBuffer(GL_NONE);
  glReadBuffer(GL_NONE);
  gl::require_complete_framebuffer();
}

void ShadowMap::refresh(const Holdings& holdings, const MeshPool& meshes, const Camera& camera,
                        double eye_height_m) {
  if (!view_.refresh(camera, eye_height_m, meshes.layout().revision(), Clock::now())) return;
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.get());
  glViewport(0, 0, SunView::kSide, SunView::kSide);
  glClear(GL_DEPTH_BUFFER_BIT);
  program_.use();
  meshes.draw(meshes.layout().draw_list(holdings.all_to_draw(camera.eye), view_.projection(), {}),
              [&](bool, bool) -> const gl::Program& { return program_; });
}

void ShadowMap::bind(const gl::Program& program, const Vec3& eye) const {
  glBindTexture(GL_TEXTURE_2D, depth_.get());
  program.set("to_shadow_map", view_.to_shadow_map(eye, has_clip_control_));
  program.set("shadow_texel_m", view_.texel_m());
}

}  // namespace sightline
