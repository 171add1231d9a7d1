#pragma once

#include "server/import/city_plan.h"
#include "tests/support/files.h"

namespace sightline {

/// The plan's buildings as photogrammetry might give them: one surface with its rolling ground,
/// remeshed at `spacing_m`, with rounded corners, and every vertex shaken by up to `jitter_m`. As
/// the text of an OBJ file.
std::string scan_of(const CityPlan& plan, double spacing_m, double jitter_m);

/// The same with vertices 0.7 m apart, under a mottled photograph, and cut into tiles that share
/// none. Returns the path of the OBJ file.
std::string write_textured_scan(const TempFolder& folder, const CityPlan& plan);

/// The true height of that ground.
double scanned_ground_at(const Vec2& p);

}  // namespace sightline
