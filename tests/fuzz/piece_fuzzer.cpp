#include <algorithm>

#include "common/codec/mesh_codec.h"
#include "common/codec/piece_codec.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  static const Dictionary dictionary{
      .palette = {Paint::hex(0xff8000)},
      .shapes = {{{{{0, 0, 0}}, {{90'000'000, 0, 0}}, {{0, 900, 7}}}, {0, 1, 2}}}};
  const Mesh mesh = decode_piece(input, static_cast<Rung>(input.size() % 2), dictionary).mesh;
  require(mesh.indices.size() % 3 == 0 && mesh.triangle_count() <= kMaxMeshTriangles);
  require(!mesh.indices.empty() && std::ranges::max(mesh.indices) < mesh.vertices.size());
  require(in_range(mesh.bounds().min) && in_range(mesh.bounds().max));
}
