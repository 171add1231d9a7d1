#pragma once

#include "server/import/build_city.h"

namespace sightline {

/// Gives the plan a ground that suits its models, unless it has a terrain, and stands on that
/// ground the layers which count their heights from it.
void ground_models(CityPlan& plan);

/// The next step: solids inside what is sealed, chains of upright walls, and cores inside what is
/// rough. If few buildings give one, a warning says why. `was_given_terrain` if their ground was
/// not fitted to them.
void find_occluders(CityPlan& plan, bool was_given_terrain, const Progress& progress);

}  // namespace sightline
