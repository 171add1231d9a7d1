#pragma once

#include <glm/vec2.hpp>

#include <span>
#include <vector>

namespace sightline {

struct Packing {
  glm::ivec2 size{0};
  /// One for each rectangle.
  std::vector<glm::ivec2> corners;
};

/// In about a square, with their corners on a grid of `cell` texels and `gap` cells between them.
Packing pack_rectangles(std::span<const glm::ivec2> sizes, int cell, int gap = 0);

}  // namespace sightline
