#pragma once

#include "server/import/build_city.h"

namespace sightline {

/// Finds the ground under a plan's models and, if asked, the occluders inside them. When in doubt
/// it finds none: a volume must be provably sealed, and have no other model inside it.
void settle_models(CityPlan& plan, bool finds_occluders, const Progress& progress = {});

}  // namespace sightline
