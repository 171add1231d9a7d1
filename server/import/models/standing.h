#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// Adds to the plan some models whose layers have a floor, with that floor at the lowest ground
/// beneath them. A layer that was placed moves as one, and any other building by building.
void stand_on_ground(std::vector<Model> models, const Ground& ground, CityPlan& plan);

}  // namespace sightline
