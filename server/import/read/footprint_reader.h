#pragma once

#include <filesystem>

#include "server/import/city_plan.h"

namespace sightline {

constexpr double kDefaultBuildingHeightM = 10;

/// Adds a building for each polygon feature of a GeoJSON file, from its `id`, `height` and
/// `min_height`. A `crs` that is not empty overrides the file's. Sets `plan.info.crs` if it is
/// empty.
void read_footprints(const std::filesystem::path& path, const std::string& crs, CityPlan& plan);

}  // namespace sightline
