// An object as glTF has it: primitives, each of one material.
#pragma once

#include <glm/ext/vector_uint4_sized.hpp>

#include "server/export/gltf.h"
#include "server/scene/city_file.h"

namespace sightline {

struct GlbPart {
  gltf::Sides sides = gltf::Sides::kSolid;
  std::optional<ObjectId> texture;
  /// Of the positions.
  Box bounds;
  std::vector<glm::vec3> positions;
  /// Linear. With a texture, they multiply it.
  std::vector<glm::u16vec4> colours;
  /// Each has one for every position, or none.
  std::vector<glm::vec2> uv;
  std::vector<glm::vec3> normals;
  std::vector<std::uint32_t> indices;
};

/// With y up, and about a point of its own, because glTF has only floats.
struct GlbObject {
  GlbObject(CityFile& file, ObjectId id, const Object& object);

  Vec3 origin{0};
  std::vector<GlbPart> parts;

 private:
  void add(const Mesh& mesh, const Skin& skin, std::size_t first_triangle);
};

}  // namespace sightline
