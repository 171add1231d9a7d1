// Simple 3D Buildings: outlines, and the parts that stand in for them.
#pragma once

#include <vector>

#include "server/import/city_plan.h"

namespace sightline {

/// A building or a part, as one file gives it.
struct MappedBuilding {
  Building building;
  bool is_part = false;
  bool has_guessed_height = false;
  /// Which of the files that is.
  std::size_t input = 0;
};

/// Drops those that an earlier file has given already. Returns how many.
std::size_t drop_repeats(std::vector<MappedBuilding>& buildings);

/// A part takes what it leaves unsaid from the outline around it, and takes the outline's place
/// from its own bottom upwards:
///
///               +----+
///      +--------+ #  |                # parts
///      |        +----+----+           The outline keeps what is blank, as one building with
///      |             | #  |           an annex.
///      +-------------+----+
///
/// An outline of which nothing is left is dropped.
void fit_parts(std::vector<MappedBuilding>& buildings, CityPlan& plan);

}  // namespace sightline
