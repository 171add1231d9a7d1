#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// An edge that two footprints have in common, end for end, one on each side of it.
struct SharedEdge {
  Vec2 from;
  Vec2 to;
  /// The positions, in the list searched, of the footprints to its left and right.
  std::uint32_t left = 0;
  std::uint32_t right = 0;
};

/// Each shared edge twice, once in each direction, in order of `left`.
std::vector<SharedEdge> find_party_walls(std::span<const Polygon* const> footprints);

}  // namespace sightline
