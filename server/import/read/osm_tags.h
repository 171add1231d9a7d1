// What OpenStreetMap tags mean for a city plan.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "server/import/city_plan.h"

namespace sightline {

/// The value of a key; empty if it is absent.
using Tags = std::function<std::string_view(const char* key)>;

struct BuildingHeights {
  double bottom = 0;
  double top = 0;
  bool guessed = false;
};

bool is_building(const Tags& tags);
bool is_building_part(const Tags& tags);
bool is_building_underground(const Tags& tags);

/// From `height`, else from `building:levels`, else guessed from the type of building and its area,
/// with a variation that follows from `name`.
BuildingHeights building_heights(const Tags& tags, double area_m2, std::string_view name);

/// Sets the colours and the roof of a building that has its footprints and heights. A tagged
/// `height` includes the roof; levels do not.
void apply_appearance(const Tags& tags, Building& building);

/// For a closed way or a multipolygon.
std::optional<Surface> area_surface(const Tags& tags);

struct WayStyle {
  Surface surface = Surface::kRoad;
  double width = 0;
  bool has_pavements = false;
  bool is_toured = false;
};

/// For a road, path, railway or stream that shows on the ground.
std::optional<WayStyle> way_style(const Tags& tags);

/// Nothing unless the node is a tree.
std::optional<double> tree_height(const Tags& tags, std::string_view name);

}  // namespace sightline
