#pragma once

#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// A path to be travelled by distance. At its end it turns and comes back, for ever.
class Route {
 public:
  /// `path` has at least one point.
  explicit Route(Path path);

  double length_m() const { return distances_.back(); }
  Vec3 point_at(double metres) const;

  /// The unit direction of travel; zero on a route with no length.
  Vec3 direction_at(double metres) const;

  /// Where a traveller looks, anticlockwise from +x. It turns smoothly, and ahead of each corner.
  double heading_at(double metres) const;

  /// How far along it `p` is nearest. Where it passes twice, the nearer to `about_m` is preferred.
  double place_of(const Vec2& p, double about_m) const;

 private:
  Path path_;
  std::vector<double> distances_;
};

}  // namespace sightline
