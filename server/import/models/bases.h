#pragma once

#include <array>

#include "server/import/city_plan.h"

namespace sightline {

/// Where a model meets the ground.
struct Base {
  std::uint32_t model = 0;
  /// The bottom edges of its walls.
  std::vector<std::array<Vec3, 2>> edges;
  /// The mean of their ends.
  Vec3 middle{0};

  void find_middle() {
    middle = Vec3(0);
    for (const auto& [a, b] : edges) middle += (a + b) / (2.0 * static_cast<double>(edges.size()));
  }
};

/// Of the models that stand on the ground. Left out are those that stand on another, or hang
/// between others, and those that begin far higher or lower than their neighbours allow, as after a
/// slip in the survey.
std::vector<Base> find_bases(CityPlan& plan);

}  // namespace sightline
