#include <algorithm>

#include "common/codec/mesh_codec.h"
#include "common/codec/piece_codec.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  static const Dictionary dictionary{
      .palette = {Paint::hex(0xff8000)},
      .shapes = {{{{{0, 0, 0}}, {{90'000'000, 0, 0}}, {{0, 900, 7}}}, {0, 1, 2}}}};
  const Lod lod = std::array<Lod, 4>{0, 1, kSkinLod, kDenseLod}[input.size() % 4];
  const MeshPiece piece = decode_piece(input, lod, dictionary);
  const Mesh& mesh = piece.mesh;
  const bool has_skin = lod == kSkinLod || (lod == kDenseLod && !piece.skin.vertices.empty());
  require(piece.skin.vertices.size() == (has_skin ? mesh.vertices.size() : 0));
  for (const SkinVertex& vertex : piece.skin.vertices)
    require(vertex.side <= piece.skin.textures.size());
  require(mesh.indices.size() % 3 == 0 && mesh.triangle_count() <= kMaxMeshTriangles);
  require(!mesh.indices.empty() && std::ranges::max(mesh.indices) < mesh.vertices.size());
  require(in_range(mesh.bounds().min) && in_range(mesh.bounds().max));
}
