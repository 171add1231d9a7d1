#pragma once

#include <compare>

#include "common/geometry/piece.h"
#include "common/id_set.h"
#include "server/model/object.h"

namespace sightline {

/// A place in a quadtree. There is one tree for the land and one for all that stands on it, as the
/// two need detail at different distances.
struct Square {
  static constexpr double kLeastSideM = 100;

  bool is_land = false;
  int level = 0;
  std::int64_t x = 0;
  std::int64_t y = 0;

  double side_m() const { return std::ldexp(kLeastSideM, level); }
  Square parent() const { return {is_land, level + 1, x >> 1, y >> 1}; }

  auto operator<=>(const Square&) const = default;
};

/// One simplified mesh for all that is in a square. Like an object it never changes: an edit
/// removes it, and adds another under a new id.
struct Group {
  /// Its bounds hold its members too. It has no triangles if they are all too small to be kept.
  Object node;
  Square square;
  /// Objects, and groups of lower levels.
  IdSet members;
  /// From the objects at full detail.
  Deviation deviation;
  /// The sine of the steepest slope that has paint on it.
  double steepness = 1;
  /// Of the lattice, if its mesh is that of its objects with their corners moved to one; otherwise
  /// 0.
  std::int64_t step_mm = 0;
  /// Its occluders: lines under which its own mesh is opaque, down to the ground. Land's hide from
  /// either side, and others only from an eye that has them running from left to right.
  std::vector<Path> crests;

  void mark_removed() {
    node.is_removed = true;
    members = {};
    crests = {};
  }
};

}  // namespace sightline
