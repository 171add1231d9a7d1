#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "common/geometry/mesh.h"

namespace sightline {

/// A node's triangles with no paint, for the server to draw.
struct BareShape {
  Box bounds;
  /// From the least corner of those.
  std::vector<glm::vec3> points;
  std::vector<std::array<std::uint32_t, 3>> triangles;
  bool has_backs;

  explicit BareShape(const Mesh& mesh)
      : bounds(mesh.bounds()),
        triangles(mesh.triangle_count()),
        has_backs(std::ranges::any_of(mesh.vertices, &Paint::is_two_sided, &Vertex::paint)) {
    points.reserve(mesh.vertices.size());
    for (const Vertex& vertex : mesh.vertices)
      points.emplace_back(to_metres(vertex.position) - bounds.min);
    for (std::size_t i = 0; i < mesh.indices.size(); ++i) triangles[i / 3][i % 3] = mesh.indices[i];
  }

  std::size_t bytes() const { return (points.size() + triangles.size()) * sizeof(glm::vec3); }
};

using SharedShape = std::shared_ptr<const BareShape>;

}  // namespace sightline
