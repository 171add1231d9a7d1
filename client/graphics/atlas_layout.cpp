#include "client/graphics/atlas_layout.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/texture/texture.h"

namespace sightline {
namespace {

/// What is copied aside to close gaps is this part of the array, and the rest of the textures
/// that begin in it.
constexpr int kBandsEachArray = 8;
constexpr int kMostBandRows = 2048;

std::int64_t area_of(const glm::ivec2& size) {
  return std::int64_t{size.x} * size.y;
}

}  // namespace

/// One page has the shape of a square texture with its mip levels. Where there are more, each is
/// just high enough for the largest, as that wastes least.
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
  next_row_ = rows_to_go_ = 0;
  pages_.assign(size_.z, ShelfPacker(size_));
  put_back(moves);
  std::ranges::sort(moves, {}, [](const Move& move) { return move.from.z; });
  return moves;
}

std::optional<AtlasLayout::Place> AtlasLayout::add(ObjectId id, const glm::ivec2& size) {
  for (int page = 0; page < size_.z; ++page) {
    if (const auto corner = pages_[page].allocate(size))
      return places_[id] = {{*corner, page}, size};
  }
  return std::nullopt;
}

void AtlasLayout::remove(ObjectId id) {
  const auto found = places_.extract(id);
  if (!found) return;
  const auto& [corner, size] = found.mapped();
  pages_[corner.z].release(corner, size);
  texels_freed_ += area_of(size);
}

AtlasLayout::Compaction AtlasLayout::compact(const glm::ivec2& size) {
  if (size.x > size_.x || size.y > size_.y) return {};
  const int all_rows = size_.y * size_.z;
  if (rows_to_go_ <= 0 && texels_freed_ >= area_of(size)) {
    rows_to_go_ = all_rows;
    texels_freed_ = 0;
  }
  while (rows_to_go_ > 0) {
    const glm::ivec3 corner{0, next_row_ % size_.y, next_row_ / size_.y};
    const int rows = std::min({all_rows / kBandsEachArray + 1, kMostBandRows, size_.y - corner.y});
    next_row_ = (next_row_ + rows) % all_rows;
    rows_to_go_ -= rows;
    if (Compaction done = compact_band({corner, {size_.x, rows}}); !done.moves.empty()) return done;
  }
  return {};
}

AtlasLayout::Compaction AtlasLayout::compact_band(Place band) {
  AtlasLayout before = *this;
  std::vector<Move> moves = take_out(band);
  for (Move& move : moves) {
    pages_[band.corner.z].release(move.from, move.to.size);
    move.from -= band.corner;
    band.size.y = std::max(band.size.y, move.from.y + move.to.size.y);
  }
  put_back(moves);
  if (places_.size() == before.places_.size()) return {band, moves};
  *this = std::move(before);  // They happened to lie better as they were.
  return {};
}

/// Those whose tops are in the band, or else all.
std::vector<AtlasLayout::Move> AtlasLayout::take_out(const std::optional<Place>& band) {
  std::vector<Move> moves;
  std::erase_if(places_, [&](const auto& entry) {
    const glm::ivec3& corner = entry.second.corner;
    if (band && (corner.z != band->corner.z || corner.y < band->corner.y ||
                 corner.y >= band->corner.y + band->size.y))
      return false;
    moves.push_back({entry.first, corner, entry.second});
    return true;
  });
  return moves;
}

/// The largest first.
void AtlasLayout::put_back(std::vector<Move>& moves) {
  std::ranges::sort(moves, std::greater{}, [](const Move& move) {
    return std::tuple(move.to.size.y, move.to.size.x, move.id);
  });
  for (Move& move : moves) move.to = add(move.id, move.to.size).value_or(Place());
}

}  // namespace sightline
