#pragma once

#include <optional>

#include "client/viewer/render_target.h"
#include "client/viewer/shadow_map.h"
#include "client/viewer/texture_atlas.h"

namespace sightline {

enum class Quality {
  /// Sun, sky and haze: quick enough for a software renderer.
  kLow,
  /// Also shadows and smooth edges.
  kHigh,
};

/// What one picture is of.
struct Shot {
  Camera camera;
  double eye_height_m = kEyeHeightM;
  const IdSet& ids;
  DetailPolicy detail;
  /// Whether to show as dark what the set leaves out.
  bool shows_void = false;
};

class Renderer {
 public:
  /// The first three must outlive the renderer.
  Renderer(const Holdings& holdings, const MeshPool& meshes, const TextureAtlas& textures,
           Quality quality);

  /// Draws into target(), and leaves that bound.
  DrawCount draw(const Shot& shot, const Pixels& size);

  /// The last picture drawn.
  const RenderTarget& target() const { return *target_; }

 private:
  const gl::Program& city_program(bool has_skins, bool has_sheets);
  void draw_sky(const Shot& shot, double aspect) const;

  const Holdings& holdings_;
  const MeshPool& meshes_;
  const TextureAtlas& textures_;
  Quality quality_;
  /// By whether a mesh has a skin, and whether it has two sides. Each is made when first needed.
  std::map<std::pair<bool, bool>, gl::Program> programs_;
  gl::Program sky_;
  gl::VertexArray no_vertices_;
  std::optional<ShadowMap> shadows_;
  std::optional<RenderTarget> target_;
};

}  // namespace sightline
