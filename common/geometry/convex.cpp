#include "common/geometry/convex.h"

#include <algorithm>
#include <numeric>

namespace sightline {

Vec2 intersection(const Line& a, const Line& b) {
  return a.point + a.direction * (b.distance(a.point) / cross(a.direction, b.direction));
}

bool is_convex(const Ring& ring) {
  Vec2 incoming = ring.front() - ring.back();
  bool convex = true;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    convex = convex && cross(incoming, b - a) > 1e-7;
    incoming = b - a;
  });
  return convex;
}

double distance_to_convex(const Ring& ring, const Vec2& p) {
  double distance = kInfinity;
  bool is_inside = true;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    distance = std::min(distance, glm::distance(p, closest_on_segment(p, a, b)));
    is_inside = is_inside && cross(b - a, p - a) >= 0;
  });
  return is_inside ? 0 : distance;
}

Ring keep_left(const Ring& ring, const Line& line) {
  Ring kept;
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    const double from = line.distance(a);
    const double to = line.distance(b);
    if (from >= 0) kept.push_back(a);
    if (from * to < 0) kept.push_back(a + (b - a) * (from / (from - to)));
  });
  return kept.size() < 3 ? Ring{} : kept;
}

std::optional<Ring> inset(const Ring& ring, std::span<const double> distances) {
  const std::size_t n = ring.size();
  if (n < 3 || !is_convex(ring)) return std::nullopt;
  const auto edge = [&](std::size_t i) {
    return Line::through(ring[i], ring[(i + 1) % n]).moved_left(distances[i]);
  };
  Ring inner(n);
  for (std::size_t i = 0; i < n; ++i) inner[i] = intersection(edge((i + n - 1) % n), edge(i));

  constexpr double kShortestEdgeM = 0.02;
  for (std::size_t i = 0; i < n; ++i) {
    if (glm::dot(inner[(i + 1) % n] - inner[i], edge(i).direction) < kShortestEdgeM)
      return std::nullopt;
  }
  return inner;
}

std::optional<Ring> inset(const Ring& ring, double distance) {
  return inset(ring, std::vector(ring.size(), distance));
}

// Andrew's monotone chain (1979): the lower side from left to right, then the upper side back.
Ring convex_hull(std::vector<Vec2> points) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  std::ranges::sort(points, {}, [](const Vec2& p) { return std::pair(p.x, p.y); });
  Ring hull;
  for (int side = 0; side < 2 && !points.empty(); ++side) {
    const std::size_t start = hull.size();
    for (const Vec2& p : points) {
      while (hull.size() >= start + 2 &&
             cross(hull.back() - hull[hull.size() - 2], p - hull.back()) <= 1e-9)
        hull.pop_back();
      hull.push_back(p);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  return hull;
}

Vec2 middle_of(const Ring& ring) {
  return std::accumulate(ring.begin(), ring.end(), Vec2(0)) / static_cast<double>(ring.size());
}

}  // namespace sightline
