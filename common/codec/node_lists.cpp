#include "common/codec/node_lists.h"

#include <algorithm>
#include <utility>

#include "common/codec/id_set_codec.h"
#include "common/codec/varint.h"

namespace sightline {

IdSet decode_node_set(std::string_view bytes, const NodeCounts& counts) {
  IdSet ids = decode_id_set(bytes, counts.textures > 0 ? kFirstTextureId + counts.textures
                                   : counts.groups > 0 ? kFirstGroupId + counts.groups
                                                       : counts.objects);
  for (const ObjectId next_kind : {group_id(0), texture_id(0)}) {
    const auto end = std::ranges::lower_bound(ids, next_kind);
    if (end != ids.begin() && !counts.has(end[-1]))
      throw Error("an id set names an object that does not exist");
  }
  return ids;
}

std::string pack_pieces(std::vector<PackedPiece> pieces) {
  std::ranges::sort(pieces, {}, [](const PackedPiece& p) { return std::pair(p.node, p.lod); });
  std::string packed;
  std::uint32_t previous = 0;
  for (const auto& [node, lod, bytes] : pieces) {
    const std::uint64_t gap = index_of(node) - std::exchange(previous, index_of(node));
    put_varint(packed, gap * kMaxLods + lod);
    put_varint(packed, bytes.size());
    packed += bytes;
  }
  return packed;
}

std::vector<PackedPiece> unpack_pieces(std::string_view bytes, const NodeCounts& counts) {
  std::vector<PackedPiece> pieces;
  std::uint64_t node = 0;
  for (ByteReader reader(bytes, "a list of pieces"); !reader.rest().empty();) {
    const std::uint64_t step = reader.varint();
    node += step / kMaxLods;
    if (node >= kFirstTextureId + kMaxTextureCount || !counts.has(static_cast<ObjectId>(node)))
      throw Error("node {} does not exist", node);
    pieces.push_back({static_cast<ObjectId>(node), static_cast<Lod>(step % kMaxLods),
                      reader.bytes(reader.count())});
  }
  return pieces;
}

}  // namespace sightline
