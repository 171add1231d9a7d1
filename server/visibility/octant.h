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
  std::vector<Vec2> points;
  std::vector<Piece> pieces;

  std::span<const Vec2> of(const Piece& piece) const {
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
    return {sign_.x * (p[axis_] - origin_[axis_]), sign_.y * (p[1 - axis_] - origin_[1 - axis_]),
            p.z - origin_.z};
  }
  Box to_local(const Box& box) const {
    const Vec3 a = to_local(box.min);
    const Vec3 b = to_local(box.max);
    return {glm::min(a, b), glm::max(a, b)};
  }

  /// Whether any line passes through `area`, going away from the region or within it.
  bool reaches(const Rect& area) const {
    return area.max.x > 0 && area.max.y >= -size_.y && area.min.y <= area.max.x;
  }

  /// Whether some of the octant's rays run within `radians` of this direction or its opposite.
  bool runs_along(const Vec2& direction, double radians) const;

  /// The connected runs of `crest` that are within `slab` and outside the region. A line that meets
  /// one has left the region, so the run stands before every eye on it.
  void cut_occluder(std::span<const Vec3> crest, Slab slab, Pieces& runs) const;

  /// The corners of the part of a closed `outline` that is within `slab`, as one piece or none.
  static void cut_target(std::span<const Vec3> outline, Slab slab, Pieces& corners);

 private:
  int axis_;
  Vec2 sign_;
  Vec3 origin_;
  Vec2 size_;
};

}  // namespace sightline
