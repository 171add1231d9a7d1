#include "common/geometry/geometry.h"

#include <algorithm>

namespace sightline {

Rect bounds_of(const Ring& ring) {
  Rect bounds;
  for (const Vec2& p : ring) bounds.add(p);
  return bounds;
}

Ring corners_of(const Rect& rect) {
  return {rect.min, {rect.max.x, rect.min.y}, rect.max, {rect.min.x, rect.max.y}};
}

double signed_area(const Ring& ring) {
  double twice = 0;
  for_each_edge(ring,
                [&](const Vec2& a, const Vec2& b) { twice += cross(a - ring[0], b - ring[0]); });
  return twice / 2;
}

bool contains(const Polygon& polygon, const Vec2& p) {
  bool inside = false;
  for_each_edge(polygon, [&](const Vec2& a, const Vec2& b) {
    if ((a.y > p.y) != (b.y > p.y) && (cross(b - a, p - a) > 0) == (b.y > a.y)) inside = !inside;
  });
  return inside;
}

Vec2 closest_on_segment(const Vec2& p, const Vec2& from, const Vec2& to) {
  const Vec2 along = to - from;
  const double squared = glm::dot(along, along);
  if (squared == 0) return from;
  return from + along * std::clamp(glm::dot(p - from, along) / squared, 0.0, 1.0);
}

double segment_distance(const Vec2& a, const Vec2& b, const Vec2& c, const Vec2& d) {
  if (cross(b - a, c - a) * cross(b - a, d - a) < 0 &&
      cross(d - c, a - c) * cross(d - c, b - c) < 0) {
    return 0;
  }
  const auto gap = [](const Vec2& p, const Vec2& from, const Vec2& to) {
    return glm::distance(p, closest_on_segment(p, from, to));
  };
  return std::min({gap(a, c, d), gap(b, c, d), gap(c, a, b), gap(d, a, b)});
}

}  // namespace sightline
