#pragma once

#include <cstdint>

#include "server/import/city_plan.h"

namespace sightline {

/// Seats a flat plan on rolling hills about `relief_m` high, with fields around it.
void put_on_hills(CityPlan& plan, double relief_m, std::uint64_t seed);

}  // namespace sightline
