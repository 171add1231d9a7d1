#pragma once

#include "server/import/textures/charts.h"

namespace sightline {

/// Triangles that lie in about one plane, and their places in it. On a wall, those count from the
/// foot of the mesh.
struct BareFace {
  Vec3 normal;
  Vec3 origin;
  Vec3 right;
  Vec3 up;
  Paint paint;
  std::vector<std::uint32_t> triangles;
  std::vector<Ring> shapes;

  bool is_wall() const { return std::abs(normal.z) < 0.2; }
  Vec2 place_of(const Vec3& p) const {
    return {glm::dot(p - origin, right), glm::dot(p - origin, up)};
  }

  bool covers(const Vec2& p) const;
  /// The stretches from left to right that have no gap.
  std::vector<Rect> spans() const;
};

/// The walls and roofs that have no picture, each within `tolerance_m` of its plane.
std::vector<BareFace> bare_faces(const MappedMesh& surface, double tolerance_m);

}  // namespace sightline
