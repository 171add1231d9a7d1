#include "server/import/textures/canvas.h"

#include <array>

#include "common/texture/texture.h"

namespace sightline {
namespace {

constexpr int kNoiseSide = 512;

/// Value noise of several sizes that wraps round, about 0. Each picture takes it from another
/// place.
std::vector<float> make_noise() {
  constexpr std::array<std::pair<int, float>, 5> kOctaves{
      {{64, 0.05F}, {16, 0.045F}, {4, 0.035F}, {2, 0.025F}, {1, 0.012F}}};
  Random random(1);
  std::vector<float> noise(std::size_t{kNoiseSide} * kNoiseSide);
  for (const auto& [cell, strength] : kOctaves) {
    const int count = kNoiseSide / cell;
    std::vector<float> knots(static_cast<std::size_t>(count) * count);
    for (float& knot : knots) knot = strength * static_cast<float>(random.between(-1, 1));
    for (int i = 0; i < std::ssize(noise); ++i) {
      const glm::ivec2 p{i % kNoiseSide, i / kNoiseSide};
      const glm::ivec2 first = p / cell;
      const glm::vec2 share = glm::vec2(p % cell) / static_cast<float>(cell);
      const auto along = [&](int row) {
        const float* knot = &knots[static_cast<std::size_t>(row % count) * count];
        return glm::mix(knot[first.x], knot[(first.x + 1) % count], share.x);
      };
      noise[i] += glm::mix(along(first.y), along(first.y + 1), share.y);
    }
  }
  return noise;
}

}  // namespace

Canvas::Canvas(const Rect& area, double texel_m, Paint ground)
    : area_(area),
      image_(glm::clamp(glm::round(area.size() / texel_m), 1.0, 1.0 * kMaxTextureSide),
             {ground.red, ground.green, ground.blue, 255}) {}

void Canvas::fill(const Rect& rect, Paint paint, double opacity) {
  const auto texel_at = [&](const Vec2& p) {
    return glm::vec2(glm::clamp(uv_in(area_, p), 0.0, 1.0) * Vec2(image_.size));
  };
  const glm::vec2 from = texel_at({rect.min.x, rect.max.y});
  const glm::vec2 to = texel_at({rect.max.x, rect.min.y});
  const auto covered = [&](int axis, int i) {
    return std::min(to[axis], static_cast<float>(i + 1)) -
           std::max(from[axis], static_cast<float>(i));
  };
  const glm::vec4 colour{paint.red, paint.green, paint.blue, 255};
  const glm::ivec2 first(from);
  const glm::ivec2 end = glm::ceil(to);
  for (int y = first.y; y < end.y; ++y) {
    const float row_share = covered(1, y) * static_cast<float>(opacity);
    for (int x = first.x; x < end.x; ++x) {
      Texel& texel = image_.at(x, y);
      texel = glm::mix(glm::vec4(texel), colour, row_share * covered(0, x)) + 0.5F;
    }
  }
}

Image Canvas::weathered(const glm::vec3& light, float streaks, Random& random) && {
  static const std::vector<float> noise = make_noise();
  const std::size_t left = random.below(kNoiseSide);
  const std::size_t top = random.below(kNoiseSide);
  const float* runs = &noise[random.below(kNoiseSide) * kNoiseSide];
  for (int y = 0; y < image_.size.y; ++y) {
    const float* stains = &noise[(top + y) % kNoiseSide * kNoiseSide];
    const float wetness = streaks / (1 + static_cast<float>(y) / 40);
    for (int x = 0; x < image_.size.x; ++x) {
      const std::size_t column = (left + x) % kNoiseSide;
      Texel& texel = image_.at(x, y);
      const glm::vec3 lit =
          glm::vec3(texel) * light * (1 + stains[column] + wetness * runs[column]);
      texel = {glm::min(lit, 255.0F), 255};
    }
  }
  return std::move(image_);
}

}  // namespace sightline
