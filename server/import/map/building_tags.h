// What OpenStreetMap's tags say of buildings, and of other things that are built like them.
#pragma once

#include <optional>

#include "server/import/city_plan.h"
#include "server/import/map/tags.h"

namespace sightline {

bool is_building_part(const Tags& tags);
/// Whether its outline is to be built up: a building, a part of one, a tower or a canopy.
bool is_structure(const Tags& tags);
bool is_building_underground(const Tags& tags);

/// Of a tower, a chimney or a tank that is mapped as a point.
std::optional<double> tower_diameter(const Tags& tags);

/// Of a city wall that is mapped as a line.
std::optional<double> wall_thickness(const Tags& tags);

struct BuildingHeights {
  double bottom = 0;
  double top = 0;
  bool guessed = false;
};

/// From `height`, else from `building:levels`, else guessed from the type of building and its area,
/// with a variation that follows from `name`.
BuildingHeights building_heights(const Tags& tags, double area_m2, std::string_view name);

/// Sets the colours and the roof of a building that has its footprints and heights. A tagged
/// `height` includes the roof; levels do not.
void apply_appearance(const Tags& tags, Building& building);

/// Nothing unless the node is a tree.
std::optional<double> tree_height(const Tags& tags, std::string_view name);

}  // namespace sightline
