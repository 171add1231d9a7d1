#include "client/viewer/renderer.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/viewer/shaders.h"

namespace sightline {
namespace {

/// Depth is reversed, so that floats are dense where the distance is great. It is also clamped, not
/// clipped: a near plane would cut a hole in a wall, and show what the server rightly left out.
void set_depth_state() {
  if (gl::has_clip_control()) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_CLAMP);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GEQUAL);
  glClearDepth(0);
}

/// Sets the uniforms of light.glsl.
void use_with_light(const gl::Program& program, const Shot& shot) {
  program.use();
  program.set("sun_direction", glm::vec3(kToSun));
  program.set("eye_height_m", static_cast<float>(shot.eye_height_m));
}

}  // namespace

Renderer::Renderer(const Holdings& holdings, const MeshPool& meshes, const TextureAtlas& textures,
                   Quality quality)
    : holdings_(holdings),
      meshes_(meshes),
      textures_(textures),
      quality_(quality),
      sky_(shaders::kSkyVertex, std::string(shaders::kLight) + shaders::kSkyFragment) {
  if (quality == Quality::kHigh) shadows_.emplace();
  city_program(false, false);  // While the first view is on its way.
}

const gl::Program& Renderer::city_program(bool has_skins, bool has_sheets) {
  const std::pair kind{has_skins, has_sheets};
  if (programs_.contains(kind)) return programs_.at(kind);
  std::string options = fmt::format("#define MOST_TAPS {}\n", shadows_ ? 4 : 1);
  if (shadows_) options += "#define SHADOWS\n";
  if (!gl::has_clip_control()) options += fmt::format("#define NEAR_M {:f}\n", Camera::kNearM);
  if (has_skins) options += "#define SKIN\n";
  if (has_sheets) options += "#define SHEETS\n";
  const std::string fragment =
      options + (has_skins ? shaders::kTexture : "") + shaders::kLight + shaders::kCityFragment;
  return programs_.try_emplace(kind, options + shaders::kCityVertex, fragment).first->second;
}

DrawCount Renderer::draw(const Shot& shot, const Pixels& size) {
  if (!target_ || target_->size() != size)
    target_.emplace(size, quality_ == Quality::kHigh ? 4 : 0);
  const Camera& camera = shot.camera;
  set_depth_state();
  if (shadows_) shadows_->refresh(holdings_, meshes_, camera, shot.eye_height_m);

  target_->bind();
  glClear(GL_DEPTH_BUFFER_BIT);  // The sky fills in what the city leaves.
  const double aspect = static_cast<double>(size.x) / size.y;
  const auto use = [&](bool has_skins, bool has_sheets) -> const gl::Program& {
    const gl::Program& program = city_program(has_skins, has_sheets);
    use_with_light(program, shot);
    textures_.bind(program);
    if (shadows_) shadows_->bind(program, camera.eye);
    return program;
  };
  const DrawCount count = meshes_.draw(
      meshes_.layout().draw_list(shot.ids, camera.projection(aspect), shot.detail), use);
  draw_sky(shot, aspect);  // Last, so that only the pixels left over are shaded.
  return count;
}

void Renderer::draw_sky(const Shot& shot, double aspect) const {
  use_with_light(sky_, shot);
  sky_.set("shows_void", shot.shows_void ? 1.0F : 0.0F);
  sky_.set("screen_to_direction", glm::mat3(shot.camera.screen_to_direction(aspect)));
  glBindVertexArray(no_vertices_.get());
  glDrawArrays(GL_TRIANGLES, 0, 3);
}

}  // namespace sightline
