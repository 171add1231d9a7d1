#pragma once

#include "server/import/build_city.h"
#include "server/import/scans/scan_cover.h"

namespace sightline {

/// Finds the streets and fields in the plan's scan, and makes them the ground that people walk on.
/// It goes on smoothly beneath houses, trees and cars. Our own land is drawn well beneath that, so
/// that it shows through no level of the scan, and comes up to meet the scan's rim.
ScanCover fit_ground_to_scan(CityPlan& plan);

}  // namespace sightline
