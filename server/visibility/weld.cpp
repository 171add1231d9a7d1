#include "server/visibility/weld.h"

#include <algorithm>

namespace sightline {
namespace {

/// How far the footprint reaches from the middle of its edge `from`-`to`, straight inwards.
Vec2 across(const Polygon& footprint, const Vec2& from, const Vec2& to) {
  const Vec2 middle = (from + to) / 2.0;
  const Vec2 inward = glm::normalize(left_of(to - from));
  double nearest = kInfinity;
  for_each_edge(footprint, [&](const Vec2& a, const Vec2& b) {
    const double side_a = cross(inward, a - middle);
    const double side_b = cross(inward, b - middle);
    if ((a == from && b == to) || side_a * side_b > 0 || side_a == side_b) return;
    const double reach = glm::dot(inward, a - middle + (b - a) * (side_a / (side_a - side_b)));
    if (reach >= 0) nearest = std::min(nearest, reach);
  });
  constexpr double kShortOfTheWall = 0.999;
  return nearest == kInfinity ? middle : middle + inward * nearest * kShortOfTheWall;
}

}  // namespace

std::array<Vec3, 2> weld(const PartyWall& wall) {
  const double top = std::min(wall.own->lowest_top(), wall.other->lowest_top());
  return {{{across(wall.own->footprint, wall.from, wall.to), top},
           {across(wall.other->footprint, wall.to, wall.from), top}}};
}

}  // namespace sightline
