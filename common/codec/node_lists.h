// Sets of nodes and lists of pieces, as they are sent. proto/pieces.md specifies the lists.
#pragma once

#include <string>
#include <string_view>

#include "common/geometry/piece.h"

namespace sightline {

/// How many ids of each kind a city has used.
struct NodeCounts {
  std::uint32_t objects = 0;
  std::uint32_t groups = 0;
  /// A client is not told how many there are, and takes it to be the limit.
  std::uint32_t textures = 0;

  bool has(ObjectId id) const {
    if (is_texture(id)) return texture_index(id) < textures;
    return is_group(id) ? group_index(id) < groups : index_of(id) < objects;
  }
};

/// Throws Error if it is malformed, or names a node that does not exist.
IdSet decode_node_set(std::string_view bytes, const NodeCounts& counts);

/// One piece of a `pieces` message.
struct PackedPiece {
  ObjectId node{};
  Lod lod = 0;
  std::string_view bytes;
};

std::string pack_pieces(std::vector<PackedPiece> pieces);
/// Throws Error, likewise.
std::vector<PackedPiece> unpack_pieces(std::string_view bytes, const NodeCounts& counts);

}  // namespace sightline
