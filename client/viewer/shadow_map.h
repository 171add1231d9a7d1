#pragma once

#include "client/core/holdings.h"
#include "client/graphics/sun_view.h"
#include "client/viewer/mesh_pool.h"

namespace sightline {

/// Only held objects cast shadows: a building that cannot be seen from nearby is not here to do so.
class ShadowMap {
 public:
  ShadowMap();

  void refresh(const Holdings& holdings, const MeshPool& meshes, const Camera& camera,
               double eye_height_m);

  /// Sets the uniforms of city.frag, for positions relative to `eye`.
  void bind(const gl::Program& program, const Vec3& eye) const;

 private:
  SunView view_;
  gl::Program program_;
  gl::Texture depth_;
  gl::Framebuffer framebuffer_;
  bool has_clip_control_ = gl::has_clip_control();
};

}  // namespace sightline
