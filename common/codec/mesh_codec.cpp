#include "common/codec/mesh_codec.h"

#include <meshoptimizer.h>

#include <algorithm>

#include "common/codec/compression.h"
#include "common/codec/dense_codec.h"
#include "common/codec/varint.h"

namespace sightline {
namespace {

constexpr int kZstdLevel = 7;

// A facade repeats the same window, so its differences repeat exactly and zstd matches whole
// storeys. meshoptimizer's vertex codec packs bits in blocks of 16 vertices, which hides that.
void put_positions(std::string& out, const std::vector<Vertex>& vertices) {
  GridPoint previous{0};
  for (const Vertex& vertex : vertices) {
    for (int axis = 0; axis < 3; ++axis) put_coordinate(out, vertex.position[axis], previous[axis]);
  }
}

void put_paint_runs(std::string& out, const std::vector<Vertex>& vertices) {
  for (auto run = vertices.begin(); run != vertices.end();) {
    const Paint paint = run->paint;
    const auto end =
        std::find_if(run, vertices.end(), [&](const Vertex& v) { return v.paint != paint; });
    put_varint(out, end - run);
    put_paint(out, paint);
    run = end;
  }
}

void put_indices(std::string& out, const Mesh& mesh) {
  std::vector<unsigned char> buffer(
      meshopt_encodeIndexBufferBound(mesh.indices.size(), mesh.vertices.size()));
  const std::size_t size = meshopt_encodeIndexBuffer(buffer.data(), buffer.size(),
                                                     mesh.indices.data(), mesh.indices.size());
  out.append(reinterpret_cast<const char*>(buffer.data()), size);
}

void read_positions(ByteReader& reader, std::vector<Vertex>& vertices) {
  GridPoint previous{0};
  for (Vertex& vertex : vertices) {
    for (int axis = 0; axis < 3; ++axis) vertex.position[axis] = reader.coordinate(previous[axis]);
  }
}

void read_paint_runs(ByteReader& reader, std::vector<Vertex>& vertices) {
  for (std::size_t at = 0; at < vertices.size();) {
    const std::uint64_t end = at + reader.varint();
    reader.require(end > at && end <= vertices.size());
    const Paint paint = reader.paint();
    for (; at < end; ++at) vertices[at].paint = paint;
  }
}

void read_indices(const ByteReader& reader, Mesh& mesh) {
  const std::string_view bytes = reader.rest();
  reader.require(meshopt_decodeIndexBuffer(mesh.indices.data(), mesh.indices.size(),
                                           reinterpret_cast<const unsigned char*>(bytes.data()),
                                           bytes.size()) == 0);
  reader.require(std::ranges::max(mesh.indices) < mesh.vertices.size());
}

bool within_limits(std::size_t vertices, std::size_t triangles) {
  return triangles > 0 && triangles <= kMaxMeshTriangles && vertices <= kMaxMeshVertices;
}

}  // namespace

std::string encode_mesh(const Mesh& mesh) {
  if (!within_limits(mesh.vertices.size(), mesh.triangle_count())) {
    throw Error("a mesh has {} vertices and {} triangles; each must be from 1 to {}",
                mesh.vertices.size(), mesh.triangle_count(), kMaxMeshTriangles);
  }
  std::string plain;
  put_varint(plain, mesh.vertices.size());
  put_varint(plain, mesh.triangle_count());
  put_positions(plain, mesh.vertices);
  put_paint_runs(plain, mesh.vertices);
  put_indices(plain, mesh);
  return compress(plain, kZstdLevel);
}

Mesh decode_mesh(std::string_view bytes) {
  if (is_dense(bytes)) return decode_dense(bytes, DenseParts::kColours).mesh;
  const std::string plain = decompress(bytes, "a mesh");
  ByteReader reader(plain, "a mesh");
  const std::size_t vertices = reader.count();
  const std::size_t triangles = reader.count();
  reader.require(within_limits(vertices, triangles));

  Mesh mesh{std::vector<Vertex>(vertices), std::vector<std::uint32_t>(3 * triangles)};
  read_positions(reader, mesh.vertices);
  read_paint_runs(reader, mesh.vertices);
  read_indices(reader, mesh);
  return mesh;
}

}  // namespace sightline
