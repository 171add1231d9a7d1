#pragma once

#include <boost/container/small_vector.hpp>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "server/scene/scene.h"

namespace sightline {

/// How far a tour stays from every wall.
constexpr double kTourClearanceM = 0.7;

struct StreetNode {
  Vec3 ground;
  boost::container::small_vector<std::uint32_t, 4> links;
};

/// The part of a street network that is good for touring: clear of the buildings, connected, and
/// without dead ends unless it has nothing else. Streets join where they have a point in common.
/// Copies share all that they can.
class StreetGraph {
 public:
  StreetGraph(const Scene& scene, std::span<const Path> streets);

  /// For the same streets, in a scene that differs only within `area`.
  void mend(const Scene& scene, std::span<const Path> streets, const Rect& area);

  /// Every node has a link; there are no nodes if no street can be walked.
  const std::vector<StreetNode>& nodes() const { return *nodes_; }

 private:
  void link(std::span<const Path> streets);

  /// For each point of each street: a number that it shares with those in the same place, and
  /// whether it can be reached from the point before.
  std::shared_ptr<const std::vector<std::uint32_t>> places_;
  std::vector<bool> is_reached_;
  std::shared_ptr<const std::vector<StreetNode>> nodes_;
};

}  // namespace sightline
