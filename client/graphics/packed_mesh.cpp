#include "client/graphics/packed_mesh.h"

#include <algorithm>
#include <cstring>

namespace sightline {

PackedMesh pack_for_drawing(const Mesh& mesh, const Skin& skin, bool is_group) {
  PackedMesh packed{{mesh.bounds(), !skin.vertices.empty(),
                     std::ranges::any_of(mesh.vertices, &Paint::is_two_sided, &Vertex::paint)}};
  auto& [facts, vertices, indices] = packed;
  const std::size_t stride = facts.has_skin ? sizeof(SkinnedVertex) : sizeof(PackedVertex);
  vertices.resize(stride * mesh.vertices.size());
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    SkinnedVertex vertex{{glm::ivec3(mesh.vertices[i].position), mesh.vertices[i].paint}};
    if (facts.has_skin) {
      const auto& [side, uv, normal, tint] = skin.vertices[i];
      const int texture = side == 0 ? -1 : static_cast<int>(texture_index(skin.textures[side - 1]));
      vertex = {vertex.plain, {uv, texture}, {normal, 0}, tint};
    }
    std::memcpy(&vertices[stride * i], &vertex, stride);
  }
  if (is_group && !facts.has_sheets) {
    facts.order.emplace(mesh, indices);
    return packed;
  }
  // A mesh lists its walls before what stands out from them. Backwards, each pixel is shaded once.
  indices.assign(mesh.indices.rbegin(), mesh.indices.rend());
  for (std::size_t i = 0; i < indices.size(); i += 3) std::swap(indices[i], indices[i + 2]);
  return packed;
}

}  // namespace sightline
