#pragma once

#include <filesystem>

#include "server/import/city_plan.h"

namespace sightline {

/// Adds the buildings, trees, streets, parks and water of an OpenStreetMap file. `format` is as
/// libosmium names it, such as "osm.pbf". Sets `plan.info.crs` if it is empty.
void read_osm(const std::filesystem::path& path, const std::string& format, CityPlan& plan);

}  // namespace sightline
