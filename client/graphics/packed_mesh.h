// A mesh in the form that a graphics card takes. city.vert reads it.
#pragma once

#include <glm/ext/vector_int4_sized.hpp>

#include <optional>

#include "client/graphics/facing_order.h"
#include "common/geometry/skin.h"

namespace sightline {

struct PackedVertex {
  glm::ivec3 position;  // Modulo 2^32.
  Paint paint;
};

struct SkinnedVertex {
  PackedVertex plain;
  /// Texture coordinates, and the texture's index or -1.
  glm::ivec3 mapping;
  glm::i8vec4 normal;
  Texel tint;
};

/// All but the vertices and indices.
struct MeshFacts {
  Box bounds;
  bool has_skin = false;
  bool has_sheets = false;
  std::optional<FacingOrder> order;
};

struct PackedMesh {
  MeshFacts facts;
  /// SkinnedVertex or PackedVertex.
  std::vector<std::byte> vertices;
  std::vector<std::uint32_t> indices;
};

/// Of a group it also sorts the triangles by the way that they face.
PackedMesh pack_for_drawing(const Mesh& mesh, const Skin& skin, bool is_group);

}  // namespace sightline
