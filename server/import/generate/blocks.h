#pragma once

#include "common/random.h"
#include "server/import/city_plan.h"
#include "server/import/generate/presets.h"

namespace sightline {

/// Fills a convex city block with terraces round a courtyard, houses in gardens, a tower, a square
/// or a park. `bustle` runs from 0 to 1; where it is high, buildings are taller and towers
/// commoner.
void develop_block(CityPlan& plan, const Ring& block, const Preset& preset, double bustle,
                   Random& random);

void plant_tree(CityPlan& plan, const Vec2& position, double height);

}  // namespace sightline
