#include "server/import/textures/plain_colours.h"

#include <unordered_map>

namespace sightline {
namespace {

/// Linear colour times its weight, and then the weight.
using Light = glm::dvec4;

/// From a lattice of places in the triangle, weighted by its area and their opacity.
Light light_of(const MappedMesh& surface, const UvChart& chart, std::uint32_t t) {
  const Image& image = *chart.pixels;
  const Vec2 size(image.size);
  const auto [a, b, c] = surface.uv_of(t);
  const double texels = std::abs(cross((b - a) * size, (c - a) * size));
  const int steps = static_cast<int>(std::clamp(std::sqrt(texels) / 3, 1.0, 23.0));
  const glm::bvec2 repeats{chart.picture->wrapping().repeats_u,
                           chart.picture->wrapping().repeats_v};
  Light sum{0};
  for (int i = 0; i < steps; ++i) {
    for (int k = 0; i + k < steps; ++k) {
      // Off the lattice a little, or it could keep in step with a row of windows.
      const Vec2 jitter = glm::fract(Vec2{0.7549, 0.5698} * (i * steps + k + 1.0)) / 2.0;
      const Vec2 uv = a + ((i + jitter.x) * (b - a) + (k + jitter.y) * (c - a)) / (1.0 * steps);
      const glm::ivec2 at =
          glm::clamp(glm::mix(uv, glm::fract(uv), repeats) * size, Vec2(0), size - 1.0);
      const Texel texel = image.at(at.x, at.y);
      sum += Light(linear_colour(texel), 1) * (texel.a + 0.01);
    }
  }
  const double area = glm::length(surface.mesh.area_vector(t)) + 1e-9;
  return sum * Light(linear_colour(surface.mapping(t, 0).tint), 1) * (area / (steps * (steps + 1)));
}

/// Colours cost bytes, so one that is near an earlier one of the object becomes that.
class Palette {
 public:
  Texel nearest(const Light& light) {
    constexpr int kNear = 8;
    constexpr std::size_t kRemembered = 64;
    const glm::ivec4 wanted(srgb_texel(Vec3(light) / light.w));
    for (const glm::ivec4& known : known_) {
      if (glm::all(glm::lessThanEqual(glm::abs(known - wanted), glm::ivec4(kNear)))) return known;
    }
    const glm::ivec4 rounded = glm::min((wanted + 4) / 8 * 8, 255);
    if (known_.size() < kRemembered) known_.push_back(rounded);
    return rounded;
  }

 private:
  std::vector<glm::ivec4> known_;
};

}  // namespace

void paint_from_pictures(MappedMesh& surface, std::span<const UvChart> charts) {
  Mesh& mesh = surface.mesh;
  Palette palette;
  std::unordered_map<std::uint32_t, Light> lights;  // Of each vertex.
  for (const UvChart& chart : charts) {
    Light all{0};
    for (const std::uint32_t t : chart.triangles) {
      const Light light = light_of(surface, chart, t);
      all += light;
      for (const std::uint32_t index : std::span(mesh.indices).subspan(3 * std::size_t{t}, 3))
        lights.try_emplace(index, 0).first->second += light;
    }
    // A wall has one colour, and a scan one at each vertex.
    constexpr std::size_t kMostOfAWall = 64;
    const bool is_one_face = chart.triangles.size() <= kMostOfAWall &&
                             glm::length(chart.area_vector) > 0.9 * chart.area_m2;
    const bool is_photograph = !chart.takes_whole() || chart.picture->style().is_photograph;
    for (const std::size_t t : chart.triangles) {
      for (const std::uint32_t index : std::span(mesh.indices).subspan(3 * t, 3)) {
        Paint& paint = mesh.vertices[index].paint;
        const Texel colour = palette.nearest(is_one_face ? all : lights[index]);
        const Material photo = paint.is_two_sided() ? Material::kPhotoSheet : Material::kPhoto;
        paint = {colour.r, colour.g, colour.b,
                 is_photograph && !chart.is_clear ? photo : paint.material};
      }
    }
  }
}

}  // namespace sightline
