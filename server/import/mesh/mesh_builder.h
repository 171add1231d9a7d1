#pragma once

#include <cstddef>
#include <initializer_list>
#include <unordered_map>

#include "common/geometry/mesh.h"

namespace sightline {

/// Assembles a mesh face by face, snapping to the grid and sharing equal vertices.
class MeshBuilder {
 public:
  struct Corner {
    Vec3 position;
    Paint paint;
  };

  /// A convex face, anticlockwise from outside. Triangles that snap to nothing are dropped.
  void face(std::initializer_list<Corner> corners);
  void face(std::initializer_list<Vec3> corners, Paint paint);

  /// A triangle as it is, even if it has no area.
  void keep(const Vertex& a, const Vertex& b, const Vertex& c);

  /// Adds a copy of `part`, moved by whole millimetres. Copies are then alike to the last bit,
  /// which is what makes a facade compress well.
  void stamp(const Mesh& part, const Vec3& offset);

  Mesh finish() && { return std::move(mesh_); }

 private:
  struct Hash {
    std::size_t operator()(const Vertex& vertex) const;
  };

  void triangle(const Corner& a, const Corner& b, const Corner& c);

  Mesh mesh_;
  std::unordered_map<Vertex, std::uint32_t, Hash> known_;
};

}  // namespace sightline
