#pragma once

#include <cstdint>

#include "server/import/city_plan.h"
#include "server/import/generate/presets.h"

namespace sightline {

constexpr double kMinGeneratedAreaKm2 = 0.01;
constexpr double kMaxGeneratedAreaKm2 = 400;

/// A square city centred on the origin. The same arguments always give the same city.
CityPlan generate_city(const Preset& preset, double area_km2, std::uint64_t seed);

}  // namespace sightline
