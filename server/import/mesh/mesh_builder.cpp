#include "server/import/mesh/mesh_builder.h"

#include <array>

namespace sightline {

std::size_t MeshBuilder::Hash::operator()(const Vertex& vertex) const {
  return GridPointHash{}(vertex.position) + vertex.paint.red;
}

void MeshBuilder::face(std::initializer_list<Corner> corners) {
  const Corner* corner = corners.begin();
  for (std::size_t i = 2; i < corners.size(); ++i) triangle(corner[0], corner[i - 1], corner[i]);
}

void MeshBuilder::face(std::initializer_list<Vec3> corners, Paint paint) {
  const Vec3* corner = corners.begin();
  for (std::size_t i = 2; i < corners.size(); ++i) {
    triangle({corner[0], paint}, {corner[i - 1], paint}, {corner[i], paint});
  }
}

void MeshBuilder::triangle(const Corner& a, const Corner& b, const Corner& c) {
  const std::array<Vertex, 3> vertices{{{to_grid(a.position), a.paint},
                                        {to_grid(b.position), b.paint},
                                        {to_grid(c.position), c.paint}}};
  for (std::size_t i = 0; i < 3; ++i) {
    if (vertices[i].position == vertices[(i + 1) % 3].position) return;
  }
  keep(vertices[0], vertices[1], vertices[2]);
}

void MeshBuilder::keep(const Vertex& a, const Vertex& b, const Vertex& c) {
  for (const Vertex& vertex : {a, b, c}) {
    const auto [entry, is_new] = known_.try_emplace(vertex, mesh_.vertices.size());
    if (is_new) mesh_.vertices.push_back(vertex);
    mesh_.indices.push_back(entry->second);
  }
}

void MeshBuilder::stamp(const Mesh& part, const Vec3& offset) {
  mesh_.append(part, to_grid(offset));
}

}  // namespace sightline
