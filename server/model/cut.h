#pragma once

#include <algorithm>

#include "common/geometry/gaze.h"
#include "common/geometry/terrain.h"
#include "server/model/group.h"

namespace sightline {

/// Where a query stops on its way down the tree of groups: at the first whose error is within the
/// tolerance from anywhere near `anchor`. It does not depend on what is hidden, so it defines the
/// whole city at the same levels.
struct Cut {
  /// Zero for the objects themselves.
  double tolerance_radians = 0;
  Box anchor;
  /// From the street, far things show through slits, and the few members that are seen cost less
  /// than their group. So there, groups begin twice as far away, unless they are for the land's
  /// shape.
  bool is_from_the_street = false;
  /// Whatever the tolerance, nothing that is nearer is replaced by a group, apart from hills.
  double nearest_group_m = 0;

  /// Outside the focus, a scan is so many times coarser than the tolerance, and all else by the
  /// second.
  static constexpr double kScanAsideFactor = 16;
  double aside_factor = 1;

  /// Where the cut is fine.
  struct Focus {
    /// Their numbers, in order. With each go all that were made from it.
    using Fragments = std::vector<std::uint32_t>;

    /// Zero for nowhere.
    double tolerance_radians = 0;
    Box eyes;
    /// Of a scan: those that the eyes look at, and would see blurred.
    std::shared_ptr<const Fragments> open;
    /// For all else.
    Gaze gaze;

    bool opens(const Fragment& fragment) const {
      return open && std::ranges::binary_search(*open, fragment.number);
    }
    bool operator==(const Focus&) const = default;
  };
  Focus focus;

  /// Nearby cells share one anchor, so that their sets differ little and can be compared. A cell
  /// that is below most roofs, as on a bridge, counts as the street.
  static Cut for_cell(const Box& cell, double tolerance_radians, const Ground& ground);

  bool stops_at(const Group& group) const;

  /// Whether nothing between an eye and `bounds`, or touching it, is replaced by a group whose
  /// shape is off by `error_m` or more.
  bool leaves_alone(const Box& bounds, double error_m) const;

  bool operator==(const Cut&) const = default;

 private:
  bool is_within(double radians, const Group& group, const Box& eyes) const;
};

}  // namespace sightline
