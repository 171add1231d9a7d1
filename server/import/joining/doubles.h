#pragma once

#include "server/import/city_plan.h"
#include "server/import/scans/scan_cover.h"

namespace sightline {

/// Where several sources have one building, leaves the best: a model that was placed, or else the
/// scan, or else the better of the other models, or else the footprint. What goes hands down its
/// attributes, and search still finds its names and its address. Everything must be on the ground
/// by now.
void replace_doubles(const ScanCover& scan, CityPlan& plan);

}  // namespace sightline
