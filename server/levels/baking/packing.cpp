#include "server/levels/baking/packing.h"

#include <stb_rect_pack.h>
#include <glm/common.hpp>

#include <algorithm>
#include <cmath>

namespace sightline {

Packing pack_rectangles(std::span<const glm::ivec2> sizes, int cell, int gap) {
  if (sizes.size() == 1) return {sizes[0], {{0, 0}}};
  std::vector<stbrp_rect> boxes;
  double area = 0;
  glm::ivec2 most{0};
  for (const glm::ivec2& size : sizes) {
    const glm::ivec2 cells = (size + cell - 1) / cell + gap;
    boxes.push_back({.w = cells.x, .h = cells.y});
    area += 1.0 * cells.x * cells.y;
    most = {std::max(most.x, cells.x), most.y + cells.y};
  }
  const int width = std::max(most.x, static_cast<int>(1.1 * std::sqrt(area)));
  std::vector<stbrp_node> nodes(width);
  stbrp_context packer;
  stbrp_init_target(&packer, width, most.y, nodes.data(), width);
  stbrp_pack_rects(&packer, boxes.data(), static_cast<int>(boxes.size()));
  Packing packing;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    packing.corners.push_back(cell * glm::ivec2{boxes[i].x, boxes[i].y});
    packing.size = glm::max(packing.size, packing.corners.back() + sizes[i]);
  }
  return packing;
}

}  // namespace sightline
