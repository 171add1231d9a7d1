// Which walls of some buildings may be seen, by the way that they face. A facade is sent in pieces
// by the same rule, so a client can leave out those that are hidden. proto/pieces.md specifies it.
#pragma once

#include "common/geometry/piece.h"

namespace sightline {

/// A wall's id is 32 times its object's, plus the sector of the compass that it faces.
constexpr std::uint32_t kWallSectors = 30;
constexpr std::uint32_t kWallIdsEach = 32;

ObjectId wall_id(ObjectId object, const Vec2& outward);

/// A set that has this has all the walls of the object that may be seen. Any other says nothing of
/// it.
constexpr ObjectId all_walls_known(ObjectId object) {
  return static_cast<ObjectId>(kWallIdsEach * index_of(object) + kWallIdsEach - 1);
}

/// Whether a piece of `node` lies flat on walls, and `walls` says that none of them can be seen.
bool is_on_hidden_walls(ObjectId node, const Piece& piece, const Facing& facing,
                        const IdSet& walls);

}  // namespace sightline
