// Water from shores that do not close: the coast, and lakes and rivers that an extract has cut.
//
//      +- - - - - - - - -:- - - - - -+  frame     Each loose end is carried on, away from the
//      :           ______: ~ ~ ~ ~ ~ :            town, to a frame round everything. The shores
//      :          |      \ ~ ~ ~ ~ ~ :            then part the frame into two sides, of which
//      :          | town  \__ ~ ~ ~ ~:            one is water.
//      :          |__________\.......:
//      +- - - - - - - - - - - - - - -+
#pragma once

#include <optional>
#include <span>

#include "server/import/city_plan.h"

namespace sightline {

/// Where a map is known to be complete, and dry.
struct Settlement {
  /// The plan must have something in it.
  explicit Settlement(const CityPlan& plan);

  /// Of the buildings and streets.
  Ring hull;
  /// The middles of some buildings.
  std::vector<Vec2> houses;
};

enum class WetSide {
  /// Of every line, as on a coast.
  kRight,
  /// The lines run either way.
  kWithoutHouses,
};

/// The lines may come in any order, and overlap. Nothing if the water would flood the town, which
/// shows that too much of its shore is missing.
std::optional<std::vector<Polygon>> water_behind(std::span<const Ring> lines, WetSide side,
                                                 const Settlement& town);

}  // namespace sightline
