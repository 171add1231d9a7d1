// Points, boxes and polygons. Scene coordinates are metres with z up; "plan" means seen from above.
#pragma once

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

namespace sightline {

using Vec2 = glm::dvec2;
using Vec3 = glm::dvec3;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// No coordinate lies further from zero. Every map projection of the Earth fits.
constexpr double kMaxCoordinateM = 1e8;

/// False also for NaN.
inline bool in_range(const Vec3& p) {
  return std::abs(p.x) <= kMaxCoordinateM && std::abs(p.y) <= kMaxCoordinateM &&
         std::abs(p.z) <= kMaxCoordinateM;
}

/// Every stored or transmitted vertex lies on one millimetre grid, so that the server reasons about
/// exactly what the client draws.
using GridPoint = glm::vec<3, std::int64_t>;
constexpr double kGridPerMetre = 1000;

struct GridPointHash {
  std::size_t operator()(const GridPoint& p) const {
    return (static_cast<std::size_t>(p.x) * 1'000'003 + static_cast<std::size_t>(p.y)) * 1'000'003 +
           static_cast<std::size_t>(p.z);
  }
};

inline std::int64_t to_grid(double metres) {
  return std::llround(metres * kGridPerMetre);
}
inline GridPoint to_grid(const Vec3& p) {
  return {to_grid(p.x), to_grid(p.y), to_grid(p.z)};
}
inline double to_metres(std::int64_t grid) {
  return static_cast<double>(grid) / kGridPerMetre;
}
inline Vec3 to_metres(const GridPoint& p) {
  return Vec3(p) / kGridPerMetre;
}
inline double snap(double metres) {
  return to_metres(to_grid(metres));
}
inline Vec2 snap(const Vec2& p) {
  return {snap(p.x), snap(p.y)};
}

/// A closed axis-aligned box; empty until something is added.
template <typename Point>
struct Bounds {
  Point min{kInfinity};
  Point max{-kInfinity};

  bool empty() const { return min.x > max.x; }
  Point size() const { return max - min; }
  Point centre() const { return (min + max) / 2.0; }
  Bounds grown(double margin) const { return {min - margin, max + margin}; }

  void add(const Point& p) { add(Bounds{p, p}); }
  void add(const Bounds& other) {
    min = glm::min(min, other.min);
    max = glm::max(max, other.max);
  }

  bool contains(const Point& p) const { return overlaps({p, p}); }
  bool overlaps(const Bounds& other) const {
    return glm::all(glm::lessThanEqual(min, other.max)) &&
           glm::all(glm::lessThanEqual(other.min, max));
  }

  /// The shortest distance between the two; zero if they overlap.
  double distance_to(const Bounds& other) const {
    return glm::length(glm::max(glm::max(min - other.max, other.min - max), 0.0));
  }
  double distance_to(const Point& p) const { return distance_to(Bounds{p, p}); }

  /// The longest distance between a point of one and a point of the other.
  double farthest_from(const Bounds& other) const {
    return glm::length(glm::max(max - other.min, other.max - min));
  }

  bool operator==(const Bounds&) const = default;
};

using Rect = Bounds<Vec2>;
using Box = Bounds<Vec3>;

inline Rect plan(const Box& box) {
  return {Vec2(box.min), Vec2(box.max)};
}

/// A closed loop; the first point is not repeated at the end.
using Ring = std::vector<Vec2>;

/// The outer ring, then the holes. The inside lies to the left of every edge: the outer ring runs
/// anticlockwise and holes run clockwise.
using Polygon = std::vector<Ring>;

/// An open line through its points.
using Path = std::vector<Vec3>;

/// Calls `visit(from, to)` for each edge, the closing one last.
template <typename Visit>
void for_each_edge(const Ring& ring, Visit&& visit) {
  for (std::size_t i = 0; i < ring.size(); ++i) {
    visit(ring[i], ring[i + 1 == ring.size() ? 0 : i + 1]);
  }
}

template <typename Visit>
void for_each_edge(const Polygon& polygon, Visit&& visit) {
  for (const Ring& ring : polygon) for_each_edge(ring, visit);
}

/// Positive when `b` points to the left of `a`.
inline double cross(const Vec2& a, const Vec2& b) {
  return a.x * b.y - a.y * b.x;
}

/// `v` turned a quarter anticlockwise.
inline Vec2 left_of(const Vec2& v) {
  return {-v.y, v.x};
}

/// The unit vector at `radians` anticlockwise from east.
inline Vec2 direction_at(double radians) {
  return {std::cos(radians), std::sin(radians)};
}

Rect bounds_of(const Ring& ring);
Ring corners_of(const Rect& rect);

/// Positive for an anticlockwise ring.
double signed_area(const Ring& ring);

bool contains(const Polygon& polygon, const Vec2& p);
Vec2 closest_on_segment(const Vec2& p, const Vec2& from, const Vec2& to);

/// The shortest distance between segments `ab` and `cd`; zero if they cross.
double segment_distance(const Vec2& a, const Vec2& b, const Vec2& c, const Vec2& d);

}  // namespace sightline
