#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/scene/scene.h"

namespace sightline {

/// How far a tour stays from every wall.
constexpr double kTourClearanceM = 0.7;

struct StreetNode {
  Vec3 ground;
  std::vector<std::uint32_t> links;
};

/// The part of a street network that is good for touring: clear of the buildings, connected, and
/// without dead ends unless it has nothing else. Streets join where they have a point in common.
/// Every node has a link; there are no nodes if no street can be walked.
std::vector<StreetNode> walkable_streets(const Scene& scene, std::span<const Path> streets);

}  // namespace sightline
