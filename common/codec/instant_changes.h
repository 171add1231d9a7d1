// How an instant set differs from the one before. A walker gets a few each second, so whatever can
// is named by its place in a set that the client has, which is a far smaller number than an id.
#pragma once

#include "common/codec/node_lists.h"

namespace sightline {

struct NodesAndWalls {
  IdSet nodes;
  /// As in common/geometry/wall_set.h.
  IdSet walls;
};

struct InstantChanges {
  /// Walls count only if their object is in the same set.
  static InstantChanges between(const NodesAndWalls& before, const NodesAndWalls& after);
  std::string encode() const;

  // Each throws Error if the changes make no sense.

  static InstantChanges decode(std::string_view bytes, const NodeCounts& counts);
  NodesAndWalls applied_to(const NodesAndWalls& before) const;

  /// The nodes that are new.
  IdSet added;
  /// The places, in the set before, of those that have left.
  IdSet dropped;
  /// Those that have come or gone, with its place in the new set for each one's object.
  IdSet walls;
};

}  // namespace sightline
