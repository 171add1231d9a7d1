#include "common/texture/image.h"

#include <glm/common.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace sightline {
namespace {

constexpr int kLinearSteps = 8191;

struct SrgbTables {
  SrgbTables() noexcept {
    for (int i = 0; i < 256; ++i) {
      const double x = i / 255.0;
      linear[i] = static_cast<float>(x <= 0.04045 ? x / 12.92 : std::pow((x + 0.055) / 1.055, 2.4));
    }
    for (int i = 0; i <= kLinearSteps; ++i) {
      const double x = 1.0 * i / kLinearSteps;
      srgb[i] = static_cast<std::uint8_t>(
          std::lround(255 * (x <= 0.0031308 ? 12.92 * x : 1.055 * std::pow(x, 1 / 2.4) - 0.055)));
    }
  }

  std::array<float, 256> linear{};
  std::array<std::uint8_t, kLinearSteps + 1> srgb{};
};
const SrgbTables kTables;

/// Calls `visit(i, weight)` for the old texels that new texel `index` covers. The weights make 1.
template <typename Visit>
void for_each_covered(int index, int old_count, int new_count, const Visit& visit) {
  const std::int64_t from = std::int64_t{index} * old_count;  // In parts of an old texel.
  const std::int64_t to = from + old_count;
  for (std::int64_t i = from / new_count; i * new_count < to; ++i) {
    const std::int64_t overlap = std::min(to, (i + 1) * new_count) - std::max(from, i * new_count);
    visit(static_cast<int>(i), static_cast<float>(overlap) / static_cast<float>(old_count));
  }
}

}  // namespace

bool Image::is_opaque() const {
  return std::ranges::all_of(texels, [](Texel texel) { return texel.a == 255; });
}

glm::vec3 linear_colour(Texel texel) {
  return {kTables.linear[texel.r], kTables.linear[texel.g], kTables.linear[texel.b]};
}

Texel srgb_texel(const glm::vec3& linear, std::uint8_t alpha) {
  const glm::ivec3 step(glm::clamp(linear, 0.0F, 1.0F) * float{kLinearSteps} + 0.5F);
  return {kTables.srgb[step.r], kTables.srgb[step.g], kTables.srgb[step.b], alpha};
}

Image shrunk(const Image& image, const glm::ivec2& size) {
  // A little weight for what is clear, so that it keeps a colour for filtering to meet.
  constexpr float kLeastWeight = 1e-3F;
  Image result(size);
  std::vector<glm::vec4> row(image.size.x);
  for (int y = 0; y < size.y; ++y) {
    std::ranges::fill(row, glm::vec4(0));
    for_each_covered(y, image.size.y, size.y, [&](int old_y, float share) {
      const Texel* old = &image.at(0, old_y);
      for (int x = 0; x < image.size.x; ++x)
        row[x] += glm::vec4(linear_colour(old[x]), 1) *
                  (share * (static_cast<float>(old[x].a) + kLeastWeight));
    });
    for (int x = 0; x < size.x; ++x) {
      glm::vec4 sum{0};
      for_each_covered(x, image.size.x, size.x,
                       [&](int old_x, float share) { sum += row[old_x] * share; });
      const auto alpha = static_cast<std::uint8_t>(std::min(sum.a + 0.9F, 255.0F));
      result.at(x, y) = srgb_texel(glm::vec3(sum) / sum.a, alpha);
    }
  }
  return result;
}

}  // namespace sightline
