#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// Takes out of the plan the models whose layers have a floor.
std::vector<Model> take_those_with_floors(CityPlan& plan);

/// Puts them back, with that floor at the lowest ground
/// beneath them, building by building. Whatever touches in a design is one building.
void stand_on_ground(std::vector<Model> models, const Ground& ground, CityPlan& plan);

/// For each of the plan's models, a number from 1 that it shares with the rest of its building.
std::vector<std::uint32_t> number_buildings(CityPlan& plan);

}  // namespace sightline
