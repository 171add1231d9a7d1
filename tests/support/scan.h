#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// The plan's buildings as photogrammetry might give them: one surface with its rolling ground,
/// remeshed at `spacing_m`, with rounded corners, and every vertex shaken by up to `jitter_m`. As
/// the text of an OBJ file.
std::string scan_of(const CityPlan& plan, double spacing_m, double jitter_m);

/// The true height of that ground.
double scanned_ground_at(const Vec2& p);

}  // namespace sightline
