#pragma once

#include <glm/ext/vector_int4_sized.hpp>

#include <functional>

#include "server/export/atlas.h"
#include "server/export/meshopt_glb.h"

namespace sightline {

/// Sorts the triangles of a tile's features into the primitives of one glTF mesh.
class TilePrimitives {
 public:
  /// What the triangles of one primitive share.
  struct Style {
    gltf::Sides sides = gltf::Sides::kSolid;
    bool is_unlit = false;
    /// Of the Atlas.
    std::optional<std::size_t> image;
    bool has_normals = false;

    auto operator<=>(const Style&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  TilePrimitives(const Atlas& atlas, bool has_face_normals)
      : atlas_(atlas), has_face_normals_(has_face_normals) {}

  /// `steps_to` takes a point of the scene to one of the mesh, from 0 to 65,535.
  void add(const TileFeature& feature, std::size_t id,
           const std::function<Vec3(const Vec3&)>& steps_to);

  bool empty() const { return corners_.empty(); }

  /// Returns the index of the mesh. Texture i of `glb` must be image i of the atlas.
  std::size_t write(MeshoptGlb& glb, bool has_ids) const;

 private:
  struct Corner {
    glm::u16vec4 position{0};
    glm::i8vec4 normal{0};
    glm::u8vec4 colour{0};
    glm::vec2 uv{0};
    glm::u16vec2 id{0};
  };

  Style style_of(const TileFeature& feature, std::size_t triangle) const;
  static Json primitive(MeshoptGlb& glb, const Style& style, std::span<const Corner> corners,
                        bool has_ids);

  const Atlas& atlas_;
  bool has_face_normals_;
  /// Three for each triangle.
  std::map<Style, std::vector<Corner>> corners_;
};

}  // namespace sightline
