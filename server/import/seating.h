#pragma once

#include "server/import/city_plan.h"

namespace sightline {

/// The size of a tile of ground. A terrain's extent is a whole number of them.
constexpr double kTileSizeM = 100;

/// How far the wall round a terrain goes below its lowest point.
constexpr double kTerrainWallM = 10;

/// A flat terrain that covers `area`, with samples about `spacing` apart, or further if there would
/// be too many. Throws Error if even the widest spacing gives too many.
Terrain lattice_over(const Rect& area, double spacing);

/// Makes `terrain` the plan's ground, and stands each building on it with its walls sunk to the
/// lowest ground beneath them. Models keep their own heights. If they bring ground of their own,
/// `walked` follows that, and `terrain` is drawn beneath it.
void seat_on(Terrain terrain, CityPlan& plan, std::optional<Terrain> walked = {});

}  // namespace sightline
