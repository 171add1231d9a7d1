#include "client/graphics/atlas_layout.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/texture/texture.h"

namespace sightline {
namespace {

std::int64_t area_of(const glm::ivec2& size) {
  return std::int64_t{size.x} * size.y;
}

}  // namespace

/// One page has the shape of a square texture with its mip levels. Where there are more, each is
/// just high enough for the largest, as a page is what must be copied aside.
glm::ivec3 AtlasLayout::size_for(std::uint64_t room_bytes) {
  constexpr std::uint64_t kLongestSide =
      4096;  // An address has 12 bits for each, and 8 for the page.
  constexpr std::uint64_t kMostPages = 256;
  constexpr std::uint64_t kLeastRows = kMaxTextureSide + 64;
  const std::uint64_t texels = room_bytes / 4;
  const std::uint64_t width = std::min(
      static_cast<std::uint64_t>(std::sqrt(1.5 * static_cast<double>(texels))), kLongestSide);
  if (width == 0) return glm::ivec3(0);
  const std::uint64_t pages = std::clamp<std::uint64_t>(texels / width / kLeastRows, 1, kMostPages);
  return {width, std::min(texels / width / pages, kLongestSide), pages};
}

std::vector<AtlasLayout::Move> AtlasLayout::resize(std::uint64_t room_bytes) {
  std::vector<Move> moves = take_out(std::nullopt);
  size_ = size_for(room_bytes);
  pages_.assign(size_.z, {ShelfPacker(size_)});
  put_back(moves, size_.z - 1);
  std::ranges::sort(moves, {}, [](const Move& move) { return move.from.z; });
  return moves;
}

std::optional<AtlasLayout::Place> AtlasLayout::add(ObjectId id, const glm::ivec2& size) {
  return place(id, size, 0);
}

void AtlasLayout::remove(ObjectId id) {
  const auto found = places_.extract(id);
  if (!found) return;
  const auto& [corner, size] = found.mapped();
  pages_[corner.z].packer.release(corner, size);
  pages_[corner.z].texels_freed += area_of(size);
}

std::vector<AtlasLayout::Move> AtlasLayout::compact(const glm::ivec2& size) {
  if (size.x > size_.x || size.y > size_.y) return {};
  const auto page =
      static_cast<int>(std::ranges::max_element(pages_, {}, &Page::texels_freed) - pages_.begin());
  if (pages_[page].texels_freed < area_of(size)) return {};
  pages_[page].texels_freed = 0;
  AtlasLayout before = *this;
  std::vector<Move> moves = take_out(page);
  pages_[page] = {ShelfPacker(size_)};
  put_back(moves, page);
  if (places_.size() == before.places_.size()) return moves;
  *this = std::move(before);  // They happened to lie better as they were.
  return {};
}

std::vector<AtlasLayout::Move> AtlasLayout::take_out(std::optional<int> page) {
  std::vector<Move> moves;
  std::erase_if(places_, [&](const auto& entry) {
    if (page && entry.second.corner.z != page) return false;
    moves.push_back({entry.first, entry.second.corner, entry.second});
    return true;
  });
  return moves;
}

/// The largest first, and into the gaps of the other pages before `last_page`.
void AtlasLayout::put_back(std::vector<Move>& moves, int last_page) {
  std::ranges::sort(moves, std::greater{}, [](const Move& move) {
    return std::tuple(move.to.size.y, move.to.size.x, move.id);
  });
  for (Move& move : moves) move.to = place(move.id, move.to.size, last_page + 1).value_or(Place());
}

std::optional<AtlasLayout::Place> AtlasLayout::place(ObjectId id, const glm::ivec2& size,
                                                     int first_page) {
  for (int i = 0; i < size_.z; ++i) {
    const int page = (first_page + i) % size_.z;
    if (const auto corner = pages_[page].packer.allocate(size)) {
      return places_[id] = {{*corner, page}, size};
    }
  }
  return std::nullopt;
}

}  // namespace sightline
