#pragma once

#include <cstddef>
#include <map>
#include <optional>

namespace sightline {

/// Hands out parts of a buffer, first fit, and merges them again when they come back.
class RangeAllocator {
 public:
  explicit RangeAllocator(std::size_t capacity) : capacity_(capacity), free_{{0, capacity}} {}

  /// The offset of `size` free units, if there are so many in a row.
  std::optional<std::size_t> allocate(std::size_t size);
  void release(std::size_t offset, std::size_t size);

  bool is_unused() const { return !free_.empty() && free_.begin()->second == capacity_; }

 private:
  std::size_t capacity_;
  std::map<std::size_t, std::size_t> free_;  // Sizes by offset.
};

}  // namespace sightline
