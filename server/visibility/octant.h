#pragma once

#include <span>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// A range of x.
struct Slab {
  double from = 0;
  double to = kInfinity;
};

/// Sets of points, each with the bounds of its points.
struct Pieces {
  struct Piece {
    std::size_t first = 0;
    std::size_t count = 0;
    Box bounds;
  };
  Path points;
  std::vector<Piece> pieces;

  std::span<const Vec3> of(const Piece& piece) const {
    return std::span(points).subspan(piece.first, piece.count);
  }
};

/// One eighth of the compass round a region, turned and mirrored into the frame of a RaySpace.
/// Local z counts from the region's top: over ground that has no overhangs, the highest eye sees
/// the most.
class Octant {
 public:
  static constexpr int kCount = 8;

  Octant(const Box& region, int index);

  const Vec2& size() const { return size_; }

  Vec3 to_local(const Vec3& p) const {
    const double x = p.x - origin_.x;
    const double y = p.y - origin_.y;
    return {x_axis_.x * x + x_axis_.y * y, y_axis_.x * x + y_axis_.y * y, p.z - origin_.z};
  }
  [[gnu::always_inline]] Box to_local(const Box& box) const {
    const Vec3 a = to_local(box.min);
    const Vec3 b = to_local(box.max);
    return {{std::min(a.x, b.x), std::min(a.y, b.y), a.z},
            {std::max(a.x, b.x), std::max(a.y, b.y), b.z}};
  }

  /// Whether any line passes through `area`, going away from the region or within it.
  bool reaches(const Rect& area) const {
    return area.max.x > 0 && area.max.y >= -size_.y && area.min.y <= area.max.x;
  }

  /// Whether a line that meets `area` has left the region by then.
  bool is_beyond(const Rect& area) const { return area.min.x > size_.x || area.min.y > 0; }

  /// Whether no line that meets it has.
  bool holds(const Rect& area) const { return area.max.x < size_.x && area.max.y < 0; }

  /// Whether some of the octant's rays run within `radians` of this direction or its opposite.
  bool runs_along(const Vec2& direction, double radians) const;

  /// The connected runs of `crest` that are within `slab` and outside the region. A line that meets
  /// one has left the region, so the run stands before every eye on it.
  void cut_occluder(std::span<const Vec3> crest, Slab slab, Pieces& runs) const;

  /// The corners of the part of a closed `outline` that is within `slab`, as one piece or none.
  static void cut_target(std::span<const Vec3> outline, Slab slab, Pieces& corners);

 private:
  /// Each is along one of the scene's, so to turn a point rounds nothing.
  Vec2 x_axis_{0};
  Vec2 y_axis_{0};
  Vec3 origin_;
  Vec2 size_;
};

}  // namespace sightline
