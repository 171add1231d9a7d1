#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// Gives a plan that has no terrain a ground that follows its models: their own relief where they
/// have some, and elsewhere a surface through their bases. It is never below a base, so no building
/// needs a plinth.
void fit_ground(CityPlan& plan);

/// Raises whatever lies deeper than the wall round the terrain, or it could be seen from beyond the
/// edge.
void cut_off_depths(CityPlan& plan);

}  // namespace sightline
