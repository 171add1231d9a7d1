#pragma once

#include <glm/vec2.hpp>

#include "client/graphics/range_allocator.h"

namespace sightline {

/// Hands out rectangles of a page, and takes them back. They stand on shelves, each of which holds
/// those of about one height.
class ShelfPacker {
 public:
  explicit ShelfPacker(const glm::ivec2& page) : width_(page.x), rows_(page.y) {}

  /// The top left corner, if there is room.
  std::optional<glm::ivec2> allocate(const glm::ivec2& size);
  void release(const glm::ivec2& corner, const glm::ivec2& size);

 private:
  struct Shelf {
    int top = 0;
    RangeAllocator columns;
  };

  int width_;
  RangeAllocator rows_;
  /// By height.
  std::multimap<int, Shelf> shelves_;
};

}  // namespace sightline
