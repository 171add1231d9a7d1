// Lays out streets by cutting a square into ever smaller convex plots. The first cuts are the long
// avenues and the last are lanes.
#pragma once

#include <vector>

#include "common/geometry/convex.h"
#include "common/random.h"
#include "server/import/generate/presets.h"

namespace sightline {

enum class StreetClass { kAvenue, kMain, kLane };

struct Street {
  Line line;
  StreetClass rank = StreetClass::kLane;
  double width = 0;
  /// Where other streets meet it, in order along it.
  std::vector<Vec2> junctions;
};

/// The land between the centre lines of some streets.
struct Plot {
  struct Side {
    Vec2 start;
    std::size_t street;
  };
  std::vector<Side> sides;  // Anticlockwise.

  Ring outline() const;
};

struct StreetLayout {
  std::vector<Street> streets;
  std::vector<Plot> plots;
};

/// Covers a square of `side` metres, centred on the origin.
StreetLayout lay_out_streets(const Preset& preset, double side, Random& random);

}  // namespace sightline
