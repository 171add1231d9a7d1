#include "common/geometry/wall_set.h"

#include <algorithm>
#include <numbers>

namespace sightline {
namespace {

constexpr int kSectors = kWallSectors;

/// From -15 to 15, or a little beyond.
int sector_at(double radians) {
  return static_cast<int>(std::floor(radians * kSectors / (2 * std::numbers::pi)));
}

ObjectId id_of(ObjectId object, int sector) {
  return static_cast<ObjectId>(kWallIdsEach * index_of(object) + (sector + kSectors) % kSectors);
}

}  // namespace

ObjectId wall_id(ObjectId object, const Vec2& outward) {
  return id_of(object, sector_at(std::atan2(outward.y, outward.x)));
}

bool is_on_hidden_walls(ObjectId node, const Piece& piece, const Facing& facing,
                        const IdSet& walls) {
  const bool is_flat = !piece.replaces_parent && piece.deviation.paint_m > 0 && facing.spread < 0.5;
  if (is_group(node) || !is_flat || !std::ranges::binary_search(walls, all_walls_known(node)))
    return false;
  const double middle = std::atan2(facing.normal.y, facing.normal.x);
  const double reach = 1.1 * facing.spread + 0.05;
  for (int sector = sector_at(middle - reach); sector <= sector_at(middle + reach); ++sector) {
    if (std::ranges::binary_search(walls, id_of(node, sector))) return false;
  }
  return true;
}

}  // namespace sightline
