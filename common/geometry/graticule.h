#pragma once

#include <array>
#include <optional>

#include "common/geometry/geometry.h"

namespace sightline {

/// Ties a scene to the Earth by a lattice of known points, so that no map projection is needed.
/// Angles are degrees, longitude first.
struct Graticule {
  static constexpr int kSide = 5;
  static constexpr int kPoints = kSide * kSide;

  /// Where a city has no place on Earth, files that must have degrees put it about 0°N 0°E.
  static constexpr double kLocalMetresEachDegree = 111'000;

  Vec2 centre{0};
  double spacing_m = 0;
  /// Row by row from the south-west.
  std::array<Vec2, kPoints> degrees{};

  Vec2 lattice_point(int index) const;
  Vec2 lon_lat_of(const Vec2& p) const;

  /// Nothing if that is beyond the lattice.
  std::optional<Vec2> point_at(const Vec2& lon_lat) const;
};

/// Along the surface of the Earth, taken for a sphere.
double metres_between(const Vec2& lon_lat, const Vec2& other);

}  // namespace sightline
