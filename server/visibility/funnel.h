// Convex polygons in a space of lines. Each is a funnel of lines in the plane.
#pragma once

#include <boost/container/small_vector.hpp>

#include <algorithm>

#include "common/geometry/geometry.h"

namespace sightline {

/// The points at which `a x + b y + c` is positive.
struct HalfPlane {
  double a = 0;
  double b = 0;
  double c = 0;

  double operator()(const Vec2& p) const { return a * p.x + b * p.y + c; }
  HalfPlane operator-() const { return {-a, -b, -c}; }
};

class Funnel {
 public:
  enum class Side { kInside, kOutside, kBoth };

  Funnel() = default;
  explicit Funnel(const Rect& rect)
      : corners_{rect.min, {rect.max.x, rect.min.y}, rect.max, {rect.min.x, rect.max.y}} {}

  bool empty() const { return corners_.empty(); }
  const auto& corners() const { return corners_; }
  Vec2 middle() const {
    Vec2 sum{0};
    for (const Vec2& p : corners_) sum += p;
    return sum / static_cast<double>(corners_.size());
  }
  Rect bounds() const;

  /// A corner within rounding error of the boundary counts for neither side, so that two cuts along
  /// one line leave no sliver between them.
  Side side_of(const HalfPlane& half) const {
    double least = kInfinity;
    double most = -kInfinity;
    for (const Vec2& p : corners_) {
      least = std::min(least, half(p));
      most = std::max(most, half(p));
    }
    if (most <= error_of(half)) return Side::kOutside;
    return least < -error_of(half) ? Side::kBoth : Side::kInside;
  }

  Funnel clipped(const HalfPlane& half) const;

  /// Fills in the two parts only if the side is kBoth.
  Side split(const HalfPlane& half, Funnel& inside, Funnel& outside) const {
    const Side side = side_of(half);
    if (side == Side::kBoth) cut(half, inside, outside);
    return side;
  }

 private:
  static double error_of(const HalfPlane& half) {
    return 1e-9 * std::abs(half.a) + 1e-11 * (std::abs(half.b) + std::abs(half.c));
  }

  void cut(const HalfPlane& half, Funnel& inside, Funnel& outside) const;

  boost::container::small_vector<Vec2, 12> corners_;
};

}  // namespace sightline
