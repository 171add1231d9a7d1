#include "client/viewer/renderer.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/viewer/shaders.h"

namespace sightline {
namespace {

/// In the south-west, high enough to reach into a street.
constexpr Vec3 kSunDirection{-0.48, -0.53, 0.699};

/// Depth is reversed, so that floats are dense where the distance is great. It is also clamped, not
/// clipped: a near plane would cut a hole in a wall, and show what the server rightly left out.
void set_depth_state() {
  if (gl::has_clip_control()) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_CLAMP);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GEQUAL);
  glClearDepth(0);
}

std::string city_fragment(Quality quality, bool has_skin = false) {
  std::string options = quality == Quality::kHigh ? "#define SHADOWS\n" : "";
  if (!gl::has_clip_control()) options += fmt::format("#define NEAR_M {:f}\n", Camera::kNearM);
  if (has_skin) {
    options += fmt::format("#define SKIN\n#define MOST_TAPS {}\n{}",
                           quality == Quality::kHigh ? 4 : 1, shaders::kTexture);
  }
  return options + shaders::kLight + shaders::kCityFragment;
}

/// Sets the uniforms of light.glsl.
void use_with_light(const gl::Program& program, const Shot& shot) {
  program.use();
  program.set("sun_direction", glm::vec3(kSunDirection));
  program.set("eye_height_m", static_cast<float>(shot.eye_height_m));
}

}  // namespace

Renderer::Renderer(const Holdings& holdings, const MeshPool& meshes, const TextureAtlas& textures,
                   Quality quality)
    : holdings_(holdings),
      meshes_(meshes),
      textures_(textures),
      quality_(quality),
      city_(shaders::kCityVertex, city_fragment(quality)),
      sheets_(shaders::kCityVertex, "#define SHEETS\n" + city_fragment(quality)),
      sky_(shaders::kSkyVertex, std::string(shaders::kLight) + shaders::kSkyFragment) {
  if (quality == Quality::kHigh) shadows_.emplace(kSunDirection);
}

DrawCount Renderer::draw(const Shot& shot, const Pixels& size) {
  if (!target_ || target_->size() != size)
    target_.emplace(size, quality_ == Quality::kHigh ? 4 : 0);
  const Camera& camera = shot.camera;
  set_depth_state();
  if (shadows_) {
    // Wider from higher up, in doublings so that a climb seldom redraws it.
    const double reach = 240 * std::exp2(std::floor(std::log2(1 + shot.eye_height_m / 80)));
    const Vec3 focus =
        camera.eye + Vec3{direction_at(camera.heading) * reach / 2.0, -shot.eye_height_m};
    shadows_->refresh(holdings_, meshes_, camera.eye, focus, reach);
  }

  target_->bind();
  glClear(GL_DEPTH_BUFFER_BIT);  // The sky fills in what the city leaves.
  const double aspect = static_cast<double>(size.x) / size.y;
  if (!skins_ && meshes_.has_skins()) {
    const std::string vertex = std::string("#define SKIN\n") + shaders::kCityVertex;
    skins_.emplace(vertex, city_fragment(quality_, true));
    skinned_sheets_.emplace(vertex, "#define SHEETS\n" + city_fragment(quality_, true));
  }
  Programs programs{{{&city_, &sheets_}}};
  if (skins_ && skinned_sheets_) programs[1] = {&*skins_, &*skinned_sheets_};
  for (const gl::Program* program :
       {programs[0][0], programs[0][1], programs[1][0], programs[1][1]}) {
    if (program == nullptr) continue;
    use_with_light(*program, shot);
    textures_.bind(*program);
    if (shadows_) shadows_->bind(*program, camera.eye);
  }
  const DrawCount count = meshes_.draw(shot.ids, camera.projection(aspect), shot.detail, programs);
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
