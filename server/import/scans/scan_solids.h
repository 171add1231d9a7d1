#pragma once

#include "server/import/build_city.h"

namespace sightline {

/// What stands on the ground in one piece of a scan.
struct ScanSolids {
  /// Within the space that the surface encloses. They are drawn too, out of sight, so the guarantee
  /// does not rest on the surface having no pinhole. Those of neighbours overlap.
  std::vector<Occluder> cores;
  /// All that is in a walker's way: walls, hedges, cars.
  std::vector<Prism> obstacles;
};

/// For each piece of the plan's scan. It looks at one square at a time.
std::vector<ScanSolids> find_scan_solids(const CityPlan& plan, const Progress& progress);

/// Draws the sides of a core, and its top if it `has_lid`.
void draw_core(const Occluder& core, bool has_lid, Mesh& mesh);

}  // namespace sightline
