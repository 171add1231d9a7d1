// A chart is a patch of triangles that hang together in a picture and face about the same way. A
// large one is a side by itself, and small ones share a side with others that face as they do.
#pragma once

#include "server/import/textures/picture.h"

namespace sightline {

/// A mesh whose vertices have mappings, as far as those go.
struct MappedMesh {
  Mesh mesh;
  std::vector<Mapping> mappings;

  Mapping mapping(std::size_t triangle, int i) const {
    const std::uint32_t vertex = mesh.indices[3 * triangle + i];
    return vertex < mappings.size() ? mappings[vertex] : Mapping{};
  }
  /// Null unless the triangle is textured.
  Picture* picture_of(std::size_t triangle) const;
  UvTriangle uv_of(std::size_t triangle) const;

  /// Gives the triangles vertices of their own, at `uv_at` in the picture.
  void map(std::span<const std::uint32_t> triangles, Picture& picture,
           const std::function<Vec2(const Vec3&)>& uv_at);
};

struct UvChart {
  const Picture* picture = nullptr;
  std::shared_ptr<const Image> pixels;
  std::vector<std::uint32_t> triangles;
  /// Less `tile`, the copy of a repeating picture in which it begins.
  Rect uv;
  Vec2 tile{0};
  double area_m2 = 0;
  Vec3 area_vector{0};
  Box bounds;
  bool is_clear = false;

  /// Whether it needs all of its picture, and not a cutting.
  bool takes_whole() const;
  /// The texels that a cutting needs.
  glm::ivec2 first_texel() const;
  glm::ivec2 size() const;
};

/// The largest first. Triangles whose picture is damaged are in none.
std::vector<UvChart> charts_of(const MappedMesh& surface);

/// Halves the charts across their longer way until each part fills no more than `most_texels`.
void add_pools(std::vector<const UvChart*> charts, double most_texels,
               std::vector<std::vector<const UvChart*>>& sides);

/// At most kMaxSides. The charts of each take one whole picture, or are all cuttings.
std::vector<std::vector<const UvChart*>> sides_from(std::span<const UvChart> charts);

}  // namespace sightline
