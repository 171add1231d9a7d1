// What a mesh needs beyond flat paint: where its textures lie on it, and smooth normals.
#pragma once

#include <glm/ext/vector_int3_sized.hpp>

#include "common/geometry/mesh.h"
#include "common/id_set.h"
#include "common/texture/image.h"

namespace sightline {

/// Texture coordinates are whole numbers, with this many across a texture.
constexpr double kUvUnits = 8192;
constexpr int kMaxUv = 1 << 26;

/// A side is the triangles of an object that share one texture, and face about the same way.
constexpr std::size_t kMaxSides = 127;

struct SkinVertex {
  /// From 1, and the same at all corners of a triangle; 0 where there is no texture.
  std::uint8_t side = 0;
  /// From the texture's top left corner.
  glm::ivec2 uv{0};
  /// Of length 127, or zero on a flat face.
  glm::i8vec3 normal{0};
  /// Multiplies the texture.
  Texel tint{255};

  bool operator==(const SkinVertex&) const = default;
};

struct Skin {
  /// One for each vertex of the mesh; none if it has no skin.
  std::vector<SkinVertex> vertices;
  /// One for each side. Sides may share a texture.
  std::vector<ObjectId> textures;
};

constexpr std::uint64_t kSkinBytesEachVertex = 20;

inline std::uint64_t memory_cost(const Mesh& mesh, const Skin& skin) {
  return memory_cost(mesh.vertices.size(), mesh.triangle_count()) +
         kSkinBytesEachVertex * skin.vertices.size();
}

}  // namespace sightline
