#include "client/graphics/packed_mesh.h"

#include <algorithm>

namespace sightline {

PackedMesh::PackedMesh(const Mesh& mesh, const Skin& skin, bool is_group)
    : has_sheets(std::ranges::any_of(mesh.vertices, &Paint::is_two_sided, &Vertex::paint)) {
  skin.vertices.empty() ? plain.reserve(mesh.vertices.size())
                        : skinned.reserve(mesh.vertices.size());
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    const PackedVertex vertex{glm::ivec3(mesh.vertices[i].position), mesh.vertices[i].paint};
    if (skin.vertices.empty()) {
      plain.push_back(vertex);
      continue;
    }
    const auto& [side, uv, normal, tint] = skin.vertices[i];
    const int texture = side == 0 ? -1 : static_cast<int>(texture_index(skin.textures[side - 1]));
    skinned.push_back({vertex, {uv, texture}, normal, tint});
  }
  if (is_group && !has_sheets) {
    order.emplace(mesh, indices);
    return;
  }
  // A mesh lists its walls before what stands out from them. Backwards, each pixel is shaded once.
  indices.assign(mesh.indices.rbegin(), mesh.indices.rend());
  for (std::size_t i = 0; i < indices.size(); i += 3) std::swap(indices[i], indices[i + 2]);
}

}  // namespace sightline
