#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/geometry/mesh.h"

namespace sightline {

/// Heights on a square lattice, with two flat triangles in each square. Its diagonal runs from
/// south-west to north-east.
struct Terrain {
  static constexpr std::size_t kMaxSamples = 20'000'000;

  Vec2 origin{0};
  double spacing = 0;
  /// Samples each way; at least two.
  glm::ivec2 count{0};
  /// Millimetres, row by row from the south.
  std::vector<std::int32_t> heights_mm;

  Rect extent() const { return {origin, origin + spacing * Vec2(count - 1)}; }
  Vec3 sample(int x, int y) const {
    return {origin + spacing * Vec2{x, y}, to_metres(heights_mm[y * count.x + x])};
  }

  /// Beyond its extent, the height at the nearest edge.
  double height_at(const Vec2& p) const;

  /// The lowest and the highest ground in `area`, exactly.
  std::pair<double, double> range_over(const Rect& area) const;

  /// The least of it that covers `area`, as far as it does.
  Terrain part_over(const Rect& area) const;

  std::string encode() const;
  /// Safe on any input: throws Error if it is malformed.
  static Terrain decode(std::string_view bytes);
};

/// Of the wall at the rim of a terrain.
constexpr Paint kBareEarth = Paint::hex(0x6b5d4d);

/// What people stand on: a level plane, or a terrain that outlives this.
struct Ground {
  Ground(double z, const Terrain* hills = nullptr) : level(z), terrain(hills) {}

  double height_at(const Vec2& p) const {
    return terrain != nullptr ? terrain->height_at(p) : level;
  }
  std::pair<double, double> range_over(const Rect& area) const {
    return terrain != nullptr ? terrain->range_over(area) : std::pair(level, level);
  }

  double level;
  const Terrain* terrain;
};

}  // namespace sightline
