#include "client/core/piece_reader.h"

#include "common/codec/node_lists.h"
#include "common/codec/piece_codec.h"
#include "common/codec/texture_codec.h"
#include "common/error.h"

namespace sightline {
namespace {

/// Counts what one frame unpacks to.
class Allowance {
 public:
  void spend(std::uint64_t cost) {
    spent_ += cost;
    if (spent_ > kMaxDecodedBytesEachFrame)
      throw Error("a frame unpacks to over {} MB", kMaxDecodedBytesEachFrame / 1'000'000);
  }

 private:
  std::uint64_t spent_ = 0;
};

}  // namespace

Deliveries read_pieces(std::string_view pieces, const NodeCounts& counts,
                       const Dictionary* dictionary) {
  Deliveries deliveries;
  Allowance allowance;
  const std::vector<PackedPiece> packed = unpack_pieces(pieces, counts);
  deliveries.reserve(packed.size());
  for (const auto& [node, lod, bytes] : packed) {
    Delivery& delivery = deliveries.emplace_back(Delivery{.id = node});
    if (lod != kDenseLod) delivery.piece.lod = lod;
    try {
      if (dictionary != nullptr) {
        MeshPiece decoded = decode_piece(bytes, lod, *dictionary);
        delivery.piece = decoded.piece;
        delivery.mesh = std::move(decoded.mesh);
        delivery.skin = std::move(decoded.skin);
      }
    } catch (const Error& error) {
      throw Error("node {} is damaged: {}", index_of(node), error.what());
    }
    if (delivery.piece.lod > 0) delivery.gain = Gain::of(delivery.mesh, delivery.piece.deviation);
    delivery.cost = static_cast<std::uint32_t>(memory_cost(delivery.mesh, delivery.skin));
    allowance.spend(delivery.cost);
  }
  return deliveries;
}

std::vector<LevelReader::Encoded> LevelReader::read(std::string_view pieces, std::size_t offset,
                                                    bool is_unfinished, const NodeCounts& counts) {
  constexpr std::size_t kLongestLevel = 16 << 20;
  std::vector<PackedPiece> packed = unpack_pieces(pieces, counts);
  if (offset == 0) unfinished_.clear();
  if (offset > 0 || is_unfinished) {
    if (packed.size() != 1 || offset != unfinished_.size() || offset > kLongestLevel)
      throw Error("a part of a texture is out of turn");
    packed[0].bytes = unfinished_.append(packed[0].bytes);
    if (is_unfinished) return {};
  }
  std::vector<Encoded> levels;
  Allowance allowance;
  for (const auto& [node, lod, content] : packed) {
    if (!is_texture(node) || lod == 0) throw Error("node {} is no texture", index_of(node));
    std::string bytes = unabridged(content);
    const TextureHeader header = texture_header(bytes);
    allowance.spend(texture_cost(header.size));
    levels.push_back({{node, lod, header.style, header.size}, std::move(bytes)});
  }
  std::string().swap(unfinished_);
  return levels;
}

}  // namespace sightline
