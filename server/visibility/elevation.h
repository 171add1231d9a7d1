#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "common/geometry/geometry.h"

namespace sightline {

/// The steepness of a ray, as about the logarithm of its slope: upwards from kLevel for one that
/// rises, and downwards for one that falls. So it is as fine for a far house as for a near one.
using Elevation = std::int16_t;

constexpr Elevation kOpen = 0;
constexpr Elevation kLevel = 1 << 14;
constexpr Elevation kShut = std::numeric_limits<Elevation>::max();

/// It never falls as the slope grows, and is within one step of right. The bits of a float are such
/// a logarithm. A `run` that is not positive counts as straight up or down.
inline Elevation elevation_of(double rise, double run) {
  constexpr float kLeast = 0x1p-18F;
  const float slope =
      std::clamp(static_cast<float>(std::abs(rise) / std::max(run, 1e-9)), kLeast, 0x1p13F);
  const int steps = (std::bit_cast<int>(slope) - std::bit_cast<int>(kLeast)) >> 14;
  return static_cast<Elevation>(rise > 0 ? kLevel + steps : kLevel - steps);
}

/// Rays are compared as if they came from the eye that is best placed to see over things, in a
/// region that runs from x = 0 to `front_x`: its back for what is above eye level, and its front
/// for what is below. Both round towards "visible".
inline Elevation elevation_hidden_by(const Box& occluder, double front_x) {
  if (occluder.min.z > 0) return elevation_of(occluder.min.z, occluder.max.x);
  if (occluder.min.x <= front_x) return kOpen;
  return static_cast<Elevation>(elevation_of(occluder.min.z, occluder.min.x - front_x) - 1);
}

inline Elevation elevation_reached_by(const Box& target, double front_x) {
  if (target.max.z > 0) return static_cast<Elevation>(elevation_of(target.max.z, target.min.x) + 2);
  if (target.max.x <= front_x) return kLevel;
  return std::min(static_cast<Elevation>(elevation_of(target.max.z, target.max.x - front_x) + 2),
                  kLevel);
}

}  // namespace sightline
