#pragma once

#include <span>

#include "server/import/map/ground_tags.h"

namespace sightline {

/// What a map has on its streets, besides the ways that are drawn.
struct StreetFittings {
  std::vector<Way> tramways;
  /// By their points on the grid.
  std::map<std::pair<double, double>, Paint> crossings;
  /// Their feet have no heights yet.
  std::vector<Lamp> lamps;
};

/// Gives the plan its stripes and its lamps, on its ground and its bridges. There are none where a
/// model or a scan has the ground, and no stripes where a photograph shows the real ones.
void mark_streets(CityPlan& plan, std::span<const Way> ways, const StreetFittings& fittings);

}  // namespace sightline
