// Visibility filters (Bittner et al. 2009, section 5): they add what a sparse sample has probably
// missed, so a filtered set may hold too much as well as too little.
#pragma once

#include "server/model/scene.h"
#include "server/sampling/solution.h"

namespace sightline {

struct Filters {
  /// Adds the objects within this many sample spacings of a visible one; 0 for none.
  double object_space = 0;
  /// Adds the sets of the cells that touch this one.
  bool view_space = false;
};

/// For all the cells that `region` overlaps.
IdSet filtered_pvs(const Solution& solution, const Scene& scene, const Box& region,
                   const Filters& filters);

}  // namespace sightline
