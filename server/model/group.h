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

  auto operator<=>(const Square&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Some neighbouring nodes of a scan that were simplified together, with their outer border
/// locked. The patches that this gave take the place of all of them or of none, so no crack opens
/// (Cignoni et al. 2005). It is *open* where the finer ones are drawn.
struct Fragment {
  /// Higher than those of the fragments that it was made from.
  std::uint32_t number = 0;
  Box bounds;
  /// Of its patches: the larger of their shape's and their texels'.
  double error_m = 0;
  /// The same of all the fragments that it was made from, and theirs. It is open if any of them is.
  Box inner_bounds;
  double inner_error_m = 0;

  /// Whether either error is over both `least_m` and the tolerance. Then so it is for every
  /// fragment that was made from this, so to open all that show gives a cut with no crack.
  bool shows(const Box& eyes, double tolerance_radians, double least_m = 0) const {
    return error_m > std::max(tolerance_radians * bounds.distance_to(eyes), least_m) ||
           inner_error_m > std::max(tolerance_radians * inner_bounds.distance_to(eyes), least_m);
  }
};

/// One simplified mesh for all that is in a square. Like an object it never changes: an edit
/// removes it, and adds another under a new id.
///
/// A group of a scan is a *patch*. Its members are only roughly where it is, but those of all the
/// patches of a fragment are just what that was made from.
struct Group {
  /// Its bounds hold its members too. It has no triangles if they are all too small to be kept.
  Object node;
  Square square;
  /// Objects, and groups of lower levels.
  IdSet members;
  /// From the objects at full detail.
  Deviation deviation;
  /// For land, the sine of the steepest slope that has paint on it. A block with less than 1 is a
  /// *roofscape*: it holds only for an eye that looks down no more steeply than this slope. Its one
  /// member is the block of the same square, for all other eyes. One that would be hardly lighter
  /// than that has a slope of 0, and no mesh.
  double steepness = 1;
  /// Of the lattice, if its mesh is that of its objects with their corners moved to one; otherwise
  /// 0.
  std::int64_t step_mm = 0;
  /// Its occluders: lines under which its own mesh is opaque, down to the ground. Those of land and
  /// of patches hide from either side, and others only from an eye that has them running from left
  /// to right.
  std::vector<Path> crests;
  /// Null unless it is a patch.
  std::shared_ptr<const Fragment> fragment;

  bool is_block() const { return !square.is_land && !fragment; }
  bool is_roofscape() const { return is_block() && steepness < 1; }
  /// Its own id, or for a roofscape that of its block.
  ObjectId from_all_sides(ObjectId own) const { return is_roofscape() ? members.front() : own; }
  void mark_removed() {
    node.is_removed = true;
    members = {};
    crests = {};
  }
};

}  // namespace sightline
