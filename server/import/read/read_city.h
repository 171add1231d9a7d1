#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "server/import/city_plan.h"

namespace sightline {

/// Reads OpenStreetMap and GeoJSON files, told apart by their content, into one plan. `crs` is
/// empty, "local" or "EPSG:N", and applies to GeoJSON. An Error names the file that it is about.
CityPlan read_city(std::span<const std::filesystem::path> inputs, const std::string& crs);

}  // namespace sightline
