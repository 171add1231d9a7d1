#include "client/viewer/shelf_packer.h"

#include <algorithm>
#include <bit>

namespace sightline {
namespace {

/// Four heights to an octave. The tallest are few, and keep their own.
int shelf_height(int height) {
  const int step =
      std::clamp(static_cast<int>(std::bit_floor(static_cast<unsigned>(height))) / 4, 2, 64);
  return (height + step - 1) / step * step;
}

}  // namespace

std::optional<glm::ivec2> ShelfPacker::allocate(const glm::ivec2& size) {
  const int height = shelf_height(size.y);
  for (Shelf& shelf : shelves_) {
    if (shelf.height != height) continue;
    if (const auto left = shelf.columns.allocate(size.x)) return glm::ivec2(*left, shelf.top);
  }
  const auto top = size.x <= width_ ? rows_.allocate(height) : std::nullopt;
  if (!top) return std::nullopt;
  shelves_.push_back({static_cast<int>(*top), height, RangeAllocator(width_)});
  return glm::ivec2(shelves_.back().columns.allocate(size.x).value_or(0), *top);
}

void ShelfPacker::release(const glm::ivec2& corner, const glm::ivec2& size) {
  const auto shelf = std::ranges::find(shelves_, corner.y, &Shelf::top);
  shelf->columns.release(corner.x, size.x);
  if (!shelf->columns.is_unused()) return;
  rows_.release(shelf->top, shelf->height);
  shelves_.erase(shelf);
}

}  // namespace sightline
