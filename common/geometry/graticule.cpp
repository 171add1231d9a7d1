#include "common/geometry/graticule.h"

#include <glm/trigonometric.hpp>

namespace sightline {
namespace {

constexpr int kReach = Graticule::kSide / 2;

Vec3 up_at(const Vec2& lon_lat) {
  const Vec2 angles = glm::radians(lon_lat);
  return {std::cos(angles.y) * direction_at(angles.x), std::sin(angles.y)};
}

/// Lagrange's, for the lattice's points at -2 to 2.
double weight_of(int node, double x) {
  double weight = 1;
  for (int other = -kReach; other <= kReach; ++other) {
    if (other != node) weight *= (x - other) / (node - other);
  }
  return weight;
}

glm::ivec2 node_of(int index) {
  return glm::ivec2(index % Graticule::kSide, index / Graticule::kSide) - kReach;
}

/// It is the upward direction that is interpolated, as that has no seam and no pole.
Vec3 up_over(const Graticule& graticule, const Vec2& p) {
  const Vec2 steps = (p - graticule.centre) / graticule.spacing_m;
  Vec3 up{0};
  for (int i = 0; i < Graticule::kPoints; ++i) {
    up += weight_of(node_of(i).x, steps.x) * weight_of(node_of(i).y, steps.y) *
          up_at(graticule.degrees[i]);
  }
  return glm::normalize(up);
}

}  // namespace

Vec2 Graticule::lattice_point(int index) const {
  return centre + spacing_m * Vec2(node_of(index));
}

Vec2 Graticule::lon_lat_of(const Vec2& p) const {
  const Vec3 up = up_over(*this, p);
  return glm::degrees(Vec2{std::atan2(up.y, up.x), std::atan2(up.z, glm::length(Vec2(up)))});
}

std::optional<Vec2> Graticule::point_at(const Vec2& lon_lat) const {
  if (!(metres_between(lon_lat, degrees[kPoints / 2]) < kReach * spacing_m)) return std::nullopt;
  // Newton's method, with the slopes at the centre: each step gains three digits or more.
  const Vec3 east = (up_at(degrees[kPoints / 2 + 1]) - up_at(degrees[kPoints / 2 - 1])) / 2.0;
  const Vec3 north =
      (up_at(degrees[kPoints / 2 + kSide]) - up_at(degrees[kPoints / 2 - kSide])) / 2.0;
  Vec2 p = centre;
  for (int i = 0; i < 4; ++i) {
    const Vec3 gap = up_at(lon_lat) - up_over(*this, p);
    p += spacing_m * Vec2{glm::dot(gap, east) / glm::dot(east, east),
                          glm::dot(gap, north) / glm::dot(north, north)};
  }
  return p;
}

double metres_between(const Vec2& lon_lat, const Vec2& other) {
  constexpr double kEarthRadiusM = 6'371'000;
  const Vec3 a = up_at(lon_lat);
  const Vec3 b = up_at(other);
  return kEarthRadiusM * std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b));
}

}  // namespace sightline
