#include <zstd.h>

#include <algorithm>

#include "common/codec/mesh_codec.h"
#include "tests/fuzz/fuzzer.h"

void sightline::fuzz(std::string_view input) {
  // Most inputs are compressed here, or few changes to them would get past zstd.
  std::string frame(input);
  if (!input.starts_with("\x28\xb5\x2f\xfd")) {
    frame.resize(ZSTD_compressBound(input.size()));
    frame.resize(ZSTD_compress(frame.data(), frame.size(), input.data(), input.size(), 1));
  }
  const Mesh mesh = decode_mesh(frame);
  require(mesh.indices.size() % 3 == 0 && mesh.triangle_count() <= kMaxMeshTriangles);
  require(!mesh.indices.empty() && std::ranges::max(mesh.indices) < mesh.vertices.size());
  require(in_range(mesh.bounds().min) && in_range(mesh.bounds().max));
}
