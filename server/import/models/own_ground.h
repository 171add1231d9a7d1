#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// Where a source does not say what is ground, finds it, and makes models of their own of it. All
/// ground is then made to face up.
///
/// Seen from above, both ground and roofs are wide, gentle sheets. Walls go up from the edge of
/// ground, and down from the edge of a roof.
void separate_ground(CityPlan& plan);

}  // namespace sightline
