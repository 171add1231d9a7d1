// A mesh in the form that a graphics card takes. city.vert reads it.
#pragma once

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
  glm::i8vec3 normal;
  alignas(4) Texel tint;
};

struct PackedMesh {
  /// Of a group it also sorts the triangles by the way that they face.
  PackedMesh(const Mesh& mesh, const Skin& skin, bool is_group);

  /// Of either kind.
  std::span<const std::byte> vertices() const {
    return skinned.empty() ? std::as_bytes(std::span(plain)) : std::as_bytes(std::span(skinned));
  }

  /// One of these two is empty.
  std::vector<PackedVertex> plain;
  std::vector<SkinnedVertex> skinned;
  std::vector<std::uint32_t> indices;
  bool has_sheets;
  std::optional<FacingOrder> order;
};

}  // namespace sightline
