#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/geometry/interval.h"
#include "common/geometry/viewcell_grid.h"

namespace sightline {

/// The part of the segment from `a` to `b` that is inside `box`.
inline Interval part_within(const Box& box, const Vec3& a, const Vec3& b) {
  Interval part;
  for (int axis = 0; axis < 3; ++axis) {
    part = part.where_positive(a[axis] - box.min[axis], b[axis] - box.min[axis])
               .where_positive(box.max[axis] - a[axis], box.max[axis] - b[axis]);
  }
  return part;
}

/// The cells that a solution is for, in a grid of columns so that a segment can find those it
/// pierces.
class ViewSpace {
 public:
  static constexpr std::size_t kMaxCells = 1'000'000;

  explicit ViewSpace(const Viewcell& only);

  /// The street cells of `grid` over `area`, and those above them up to `top_z`. Throws Error if
  /// there would be too many.
  ViewSpace(const ViewcellGrid& grid, const Ground& ground, const Rect& area,
            double top_z = -kInfinity);

  std::span<const Viewcell> cells() const { return cells_; }
  const Box& bounds() const { return bounds_; }

  /// Those that share some volume with `box`, or that hold it if it has none.
  std::vector<std::uint32_t> cells_in(const Box& box) const;

  /// The cells of the column nearest to `p`, lowest first.
  std::span<const Viewcell> column_at(const Vec2& p) const;

  /// Calls `visit(cell index, share of the way at which it is inside)` for each cell that it
  /// pierces.
  template <typename Visit>
  void for_each_pierced(const Vec3& a, const Vec3& b, const Visit& visit) const {
    const Interval inside = part_within(bounds_, a, b);
    if (inside.empty()) return;
    const Vec2 way = b - a;
    const glm::ivec2 step = glm::sign(way);
    for (auto [column, t] = std::pair(column_of(glm::mix(a, b, inside.from)), inside.from);
         t < inside.to;) {
      const Vec2 edge = Vec2(bounds_.min) + column_size_ * Vec2(column + glm::max(step, 0));
      const Vec2 leaves{step.x != 0 ? (edge.x - a.x) / way.x : kInfinity,
                        step.y != 0 ? (edge.y - a.y) / way.y : kInfinity};
      const int axis = leaves.x <= leaves.y ? 0 : 1;
      const Interval crossing{t, std::min(leaves[axis], inside.to)};
      const std::size_t index = column.y * columns_.x + column.x;
      for (std::uint32_t i = first_cell_[index]; i < first_cell_[index + 1]; ++i) {
        const Interval part = crossing.where_positive(a.z - cells_[i].min.z, b.z - cells_[i].min.z)
                                  .where_positive(cells_[i].max.z - a.z, cells_[i].max.z - b.z);
        if (!part.empty()) visit(i, part.middle());
      }
      t = std::max(t, leaves[axis]);
      column[axis] += step[axis];
      if (column[axis] < 0 || column[axis] >= columns_[axis]) return;
    }
  }

 private:
  glm::ivec2 column_of(const Vec2& p) const {
    return glm::clamp((p - Vec2(bounds_.min)) / column_size_, Vec2(0), Vec2(columns_ - 1));
  }

  Box bounds_;
  Vec2 column_size_;
  glm::ivec2 columns_{1};
  std::vector<Viewcell> cells_;
  std::vector<std::uint32_t> first_cell_{0};  // For each column, and one past the last.
};

}  // namespace sightline
