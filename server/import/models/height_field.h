#pragma once

#include <span>

#include "common/geometry/terrain.h"

namespace sightline {

/// The ground under an edge is looked at in parts of this length.
constexpr double kGroundStepM = 1;

/// Sets every height of `terrain` so that it passes smoothly near `samples`, of which there must be
/// some, and levels off beyond them.
void fit_terrain(Terrain& terrain, std::span<const Vec3> samples);

/// Calls `visit(index)` for each sample of `terrain` that has a say in the heights within `area`.
template <typename Visit>
void for_each_sample_under(const Terrain& terrain, const Rect& area, const Visit& visit) {
  const auto place = [&](const Vec2& p) {
    return glm::clamp((p - terrain.origin) / terrain.spacing, Vec2(0), Vec2(terrain.count - 1));
  };
  const glm::ivec2 first = glm::floor(place(area.min));
  const glm::ivec2 last = glm::ceil(place(area.max));
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x)
      visit(static_cast<std::size_t>(y) * terrain.count.x + x);
  }
}

/// Calls `visit(from, to)` for each of the parts, at most `longest` in plan, that an edge divides
/// into.
template <typename Visit>
void for_each_part(const Vec3& from, const Vec3& to, double longest, const Visit& visit) {
  const int parts = 1 + static_cast<int>(glm::distance(Vec2(from), Vec2(to)) / longest);
  for (int i = 0; i < parts; ++i)
    visit(glm::mix(from, to, static_cast<double>(i) / parts),
          glm::mix(from, to, static_cast<double>(i + 1) / parts));
}

}  // namespace sightline
