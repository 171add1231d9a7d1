#pragma once

#include "client/core/holdings.h"
#include "client/viewer/mesh_pool.h"
#include "common/clock.h"

namespace sightline {

/// The sun's view of the streets around a point. The sun stands still, so one map serves many
/// frames. Only held objects cast shadows: a building that cannot be seen from nearby is not here
/// to do so.
class ShadowMap {
 public:
  explicit ShadowMap(const Vec3& sun_direction);

  /// Redraws the map if `focus` has moved far enough, or the meshes have changed.
  void refresh(const Holdings& holdings, const MeshPool& meshes, const Vec3& eye, const Vec3& focus,
               double reach_m);

  /// Sets the uniforms of city.frag, for positions relative to `eye`.
  void bind(const gl::Program& program, const Vec3& eye) const;

 private:
  glm::dmat3 to_sun_space_;
  gl::Program program_;
  gl::Texture depth_;
  gl::Framebuffer framebuffer_;
  bool has_clip_control_ = gl::has_clip_control();

  // What the map shows now.
  Projection projection_;
  double reach_m_ = 0;
  std::uint64_t revision_ = 0;
  Time drawn_at_;
};

}  // namespace sightline
