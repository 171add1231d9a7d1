#pragma once

#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

#include <cstdint>
#include <vector>

namespace sightline {

/// sRGB red, green and blue, and an opacity that they are not multiplied by.
using Texel = glm::u8vec4;

/// Its rows run from the top.
struct Image {
  glm::ivec2 size{0};
  std::vector<Texel> texels;

  Image() = default;
  explicit Image(const glm::ivec2& extent, Texel fill = Texel(0))
      : size(extent), texels(static_cast<std::size_t>(extent.x) * extent.y, fill) {}

  Texel& at(int x, int y) { return texels[static_cast<std::size_t>(y) * size.x + x]; }
  const Texel& at(int x, int y) const { return texels[static_cast<std::size_t>(y) * size.x + x]; }

  bool is_opaque() const;
};

/// Light adds up in linear colour, from 0 to 1, and not in sRGB.
glm::vec3 linear_colour(Texel texel);
Texel srgb_texel(const glm::vec3& linear, std::uint8_t alpha = 255);

/// Each new texel is the mean light of those that it covers, by their opacity.
Image shrunk(const Image& image, const glm::ivec2& size);

}  // namespace sightline
