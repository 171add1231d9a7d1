// Square cells in plan, and the triangles that touch them.
#pragma once

#include <algorithm>
#include <array>

#include "common/geometry/mesh.h"

namespace sightline {

using Corners = std::array<Vec3, 3>;

inline Corners corners_of(const Mesh& mesh, std::size_t triangle) {
  const auto at = [&](int i) { return to_metres(mesh.corner(triangle, i).position); };
  return {at(0), at(1), at(2)};
}

/// Its length is twice the area.
inline Vec3 normal_of(const Corners& t) {
  return glm::cross(t[1] - t[0], t[2] - t[0]);
}

/// What is left of a triangle after a few cuts.
struct Shard {
  static constexpr std::size_t kMaxCorners = 12;

  Shard() = default;
  explicit Shard(const Corners& triangle)
      : corners{triangle[0], triangle[1], triangle[2]}, count(3) {}

  const Vec3* begin() const { return corners.data(); }
  const Vec3* end() const { return corners.data() + count; }

  /// The part on one side of a plane across `axis`, with the plane itself: above it for a `side` of
  /// 1, and below for -1.
  Shard cut(int axis, double at, double side) const {
    Shard kept;
    for (std::size_t i = 0; i < count && kept.count + 2 <= kMaxCorners; ++i) {
      const Vec3& a = corners[i];
      const Vec3& b = corners[i + 1 == count ? 0 : i + 1];
      const double from = side * (a[axis] - at);
      const double to = side * (b[axis] - at);
      if (from >= 0) kept.corners[kept.count++] = a;
      if (from * to >= 0) continue;
      (kept.corners[kept.count++] = glm::mix(a, b, from / (from - to)))[axis] = at;
    }
    return kept;
  }

  Box bounds() const {
    Box box;
    for (const Vec3& p : *this) box.add(p);
    return box;
  }

  std::array<Vec3, kMaxCorners> corners;
  std::size_t count = 0;
};

struct Raster {
  /// With cells of `least_step`, or larger if there would be over `most_cells`.
  Raster(const Rect& area, double least_step, double most_cells)
      : origin(area.min),
        step(std::max(least_step, std::sqrt(area.size().x * area.size().y / most_cells))),
        size(glm::ivec2(area.size() / step) + 1) {}

  std::size_t cell_count() const { return static_cast<std::size_t>(size.x) * size.y; }
  bool has(const glm::ivec2& cell) const {
    return cell.x >= 0 && cell.y >= 0 && cell.x < size.x && cell.y < size.y;
  }
  std::uint32_t index_of(const glm::ivec2& cell) const { return cell.y * size.x + cell.x; }
  glm::ivec2 cell_of(std::uint32_t index) const { return {index % size.x, index / size.x}; }
  glm::ivec2 cell_at(const Vec2& p) const {
    return glm::floor(glm::clamp((p - origin) / step, Vec2(-1), Vec2(size)));
  }
  Vec2 corner_of(const glm::ivec2& cell) const { return origin + step * Vec2(cell); }

  /// Calls `visit(index)` for each of the four beside a cell.
  template <typename Visit>
  void for_each_neighbour(std::uint32_t index, const Visit& visit) const {
    for (const glm::ivec2 way : {glm::ivec2{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
      if (has(cell_of(index) + way)) visit(index_of(cell_of(index) + way));
    }
  }

  /// Calls `visit(index, low, high)` for every cell that the triangle touches, with its heights
  /// there.
  template <typename Visit>
  void for_each_cell(const Corners& triangle, const Visit& visit) const {
    const auto strips = [&](const Shard& shard, int axis, const auto& take) {
      const Box box = shard.bounds();
      const int last = std::min(cell_at(box.max)[axis], size[axis] - 1);
      for (int i = std::max(cell_at(box.min)[axis], 0); i <= last; ++i) {
        const double from = origin[axis] + step * i;
        const Shard strip = shard.cut(axis, from, 1).cut(axis, from + step, -1);
        if (strip.count > 0) take(i, strip);
      }
    };
    strips(Shard(triangle), 1, [&](int y, const Shard& row) {
      strips(row, 0, [&](int x, const Shard& piece) {
        const Box box = piece.bounds();
        visit(index_of({x, y}), box.min.z, box.max.z);
      });
    });
  }

  Vec2 origin;
  double step;
  glm::ivec2 size;
};

}  // namespace sightline
