// What the page's worker asks: to unpack what the server sent, ready for the graphics card.
// src/wasm/decoder.ts is the other side.
#include "client/core/floors.h"
#include "client/core/piece_reader.h"
#include "client/graphics/packed_mesh.h"
#include "client/graphics/packed_texture.h"
#include "client/web/wasm/call.h"
#include "common/codec/dictionary.h"
#include "common/codec/polygon_codec.h"
#include "common/codec/texture_codec.h"

namespace sightline::wasm {
namespace {

std::optional<Dictionary> dictionary;
LevelReader level_reader;

/// A canvas makes clear texels black, which filtering would show. They take a coarser level's
/// colour.
void colour_what_is_clear(Image& image, const Image& coarser) {
  for (int y = 0; y < image.size.y; ++y) {
    for (int x = 0; x < image.size.x; ++x) {
      if (image.at(x, y).a > 0) continue;
      const glm::ivec2 from = glm::ivec2(x, y) * coarser.size / image.size;
      image.at(x, y) = {glm::u8vec3(coarser.at(from.x, from.y)), 0};
    }
  }
}

}  // namespace

SIGHTLINE_CALL(read_dictionary) {
  dictionary = Dictionary::decode(in.bytes());
}

/// For the `pieces` call of the page's own thread.
SIGHTLINE_CALL(read_pieces) {
  const NodeCounts counts = in.counts();
  const Deliveries pieces =
      read_pieces(in.bytes(), {counts.objects, counts.groups}, &dictionary.value());
  out.put(pieces.size());
  const Mesh none;
  for (const Delivery& delivery : pieces) {
    const auto& [id, mesh, piece, gain, skin, cost] = delivery;
    const Mesh& floor = Floors::takes(delivery) ? mesh : none;
    out.put(id, floor.vertices, floor.indices);
    out.put_plain(piece);
    out.put_plain(gain);
    const auto [facts, vertices, indices] = pack_for_drawing(mesh, skin, is_group(id));
    out.put(cost);
    out.put_plain(facts);
    out.put(vertices, indices);
  }
}

SIGHTLINE_CALL(read_levels) {
  const std::size_t offset = in.index();
  const bool is_unfinished = in.flag();
  for (const auto& [level, bytes] :
       level_reader.read(in.bytes(), offset, is_unfinished, {0, 0, kMaxTextureCount})) {
    out.put(level.id, level.lod, level.size.x, level.size.y, level.style.repeats_u,
            level.style.repeats_v, level.style.is_photograph, texture_header(bytes).webp);
  }
}

/// Only for its size, which must be safe to hand to the browser.
SIGHTLINE_CALL(check_image) {
  texture_header(texture_level({}, in.bytes()));
}

SIGHTLINE_CALL(pack_texture) {
  Image image;
  image.size = {in.integer(), in.integer()};
  const TextureStyle style{in.flag(), in.flag(), in.flag()};
  image.texels = in.vector<Texel>();
  std::vector<Image> mips = with_mips(std::move(image));
  for (std::size_t i = mips.size() - 1; i > 0; --i) colour_what_is_clear(mips[i - 1], mips[i]);
  const auto [packed, description] = PackedTexture(mips, style);
  out.put(packed.size.x, packed.size.y, description, packed.texels);
}

SIGHTLINE_CALL(read_ids) {
  const NodeCounts counts = in.counts();
  out.put(decode_node_set(in.bytes(), counts));
}

SIGHTLINE_CALL(read_path) {
  out.put(decode_path(in.bytes()));
}

}  // namespace sightline::wasm
