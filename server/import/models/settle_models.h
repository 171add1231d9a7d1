#pragma once

#include "server/import/build_city.h"

namespace sightline {

/// Finds the ground under a plan's models, unless it has a terrain, and then, if asked, their
/// occluders: solids inside what is sealed, chains of upright walls, and cores inside what is
/// rough. If few buildings give one, a warning says why.
void settle_models(CityPlan& plan, bool finds_occluders, const Progress& progress = {});

}  // namespace sightline
