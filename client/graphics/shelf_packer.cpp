#include "client/graphics/shelf_packer.h"

#include <algorithm>
#include <bit>

namespace sightline {
namespace {

/// Eight heights to an octave. The tallest are few, and keep their own.
int shelf_height(int height) {
  const int step =
      std::clamp(static_cast<int>(std::bit_floor(static_cast<unsigned>(height))) / 8, 1, 16);
  return (height + step - 1) / step * step;
}

}  // namespace

/// On the lowest shelf that has room. One that is much too high is only better than none.
std::optional<glm::ivec2> ShelfPacker::allocate(const glm::ivec2& size) {
  const auto on_a_shelf = [&](int highest) -> std::optional<glm::ivec2> {
    for (auto shelf = shelves_.lower_bound(size.y);
         shelf != shelves_.end() && shelf->first <= highest; ++shelf) {
      if (const auto left = shelf->second.columns.allocate(size.x))
        return glm::ivec2(*left, shelf->second.top);
    }
    return std::nullopt;
  };
  const int height = shelf_height(size.y);
  // A new shelf for a tall one would stay mostly empty.
  constexpr int kTall = 64;
  if (const auto corner = on_a_shelf(height < kTall ? height : height * 3 / 2)) return corner;
  const auto top = size.x <= width_ ? rows_.allocate(height) : std::nullopt;
  if (!top) return on_a_shelf(3 * height);
  Shelf& shelf =
      shelves_.emplace(height, Shelf{static_cast<int>(*top), RangeAllocator(width_)})->second;
  return glm::ivec2(shelf.columns.allocate(size.x).value_or(0), *top);
}

void ShelfPacker::release(const glm::ivec2& corner, const glm::ivec2& size) {
  auto shelf = shelves_.lower_bound(size.y);
  while (shelf->second.top != corner.y) ++shelf;
  shelf->second.columns.release(corner.x, size.x);
  if (!shelf->second.columns.is_unused()) return;
  rows_.release(corner.y, shelf->first);
  shelves_.erase(shelf);
}

}  // namespace sightline
