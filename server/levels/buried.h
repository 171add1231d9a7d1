// How high the drawn ground is sure to cover things. An edit may put an object beyond the terrain,
// where there is none, and only the bottom of the city is out of sight.
#pragma once

#include "common/geometry/terrain.h"

namespace sightline {

inline double buried_up_to(const Ground& ground, const Vec2& p) {
  return ground.terrain != nullptr && ground.terrain->extent().contains(p) ? ground.height_at(p)
                                                                           : ground.level;
}

/// All over `area`.
inline double buried_up_to(const Ground& ground, const Rect& area) {
  const bool is_on_terrain = ground.terrain != nullptr &&
                             ground.terrain->extent().contains(area.min) &&
                             ground.terrain->extent().contains(area.max);
  return is_on_terrain ? ground.range_over(area).first : ground.level;
}

}  // namespace sightline
