#include "client/graphics/range_allocator.h"

#include <algorithm>

namespace sightline {

std::optional<std::size_t> RangeAllocator::allocate(std::size_t size) {
  const auto fit =
      std::ranges::find_if(free_, [&](const auto& range) { return range.second >= size; });
  if (fit == free_.end()) return std::nullopt;
  const auto [offset, room] = *fit;
  free_.erase(fit);
  if (room > size) free_.emplace(offset + size, room - size);
  return offset;
}

void RangeAllocator::release(std::size_t offset, std::size_t size) {
  if (const auto after = free_.extract(offset + size)) size += after.mapped();
  const auto range = free_.emplace(offset, size).first;
  if (range == free_.begin()) return;
  if (const auto before = std::prev(range); before->first + before->second == offset) {
    before->second += size;
    free_.erase(range);
  }
}

}  // namespace sightline
