#pragma once

#include "client/core/camera.h"
#include "common/clock.h"

namespace sightline {

/// In the south-west, high enough to reach into a street.
constexpr Vec3 kToSun{-0.48, -0.53, 0.699};

/// What a shadow map shows: the streets ahead of the eye, from the sun. The sun stands still, so
/// one map serves many frames.
class SunView {
 public:
  static constexpr int kSide = 4096;

  /// Whether the map must now be drawn again, as the camera has moved far enough or the meshes
  /// have changed.
  bool refresh(const Camera& camera, double eye_height_m, std::uint64_t revision, Time now);

  const Projection& projection() const { return projection_; }
  /// Of the meshes that it shows.
  std::uint64_t revision() const { return revision_; }

  /// The uniforms of city.frag, for positions relative to `eye`.
  glm::mat4 to_shadow_map(const Vec3& eye, bool has_clip_control) const;
  float texel_m() const { return static_cast<float>(2 * reach_m_ / kSide); }

 private:
  Projection projection_;
  double reach_m_ = 0;
  std::uint64_t revision_ = 0;
  Time drawn_at_;
};

}  // namespace sightline
