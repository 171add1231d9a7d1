// How high bridges are, which no map says.
//
//                      . - - - - - - .        The base runs as evenly as it can from one abutment
//              _ . - '     lift        ' - .      to the others. The lift is what more it takes to
//      --o=====----o - - - - - - - - - o----==o--   clear what passes under, and dies away along
//     anchor  ramp  \      base       /                the ramps.
//                    '--._________.--'
#pragma once

#include <cstdint>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// A place on a bridge or a ramp, a few metres from the next.
struct DeckNode {
  struct Link {
    std::uint32_t to = 0;
    double width = 0;
    /// It leads to another deck that lies alongside, and is no way to walk.
    bool is_sideways = false;
  };

  Vec2 place;
  double ground = 0;
  /// On land, by how much the way is banked up.
  double fill = 0;
  std::vector<Link> links;
  /// An abutment, or on a ramp.
  bool is_on_land = false;
  /// It meets ways that stay on the ground, and so must it.
  bool is_anchor = false;
  /// For what passes under it. It is lower if no ramp could climb so high.
  double least_z = -kInfinity;
};

/// One for each node.
std::vector<double> deck_heights(const std::vector<DeckNode>& nodes);

}  // namespace sightline
