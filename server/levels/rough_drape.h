#pragma once

#include "common/geometry/mesh.h"
#include "server/model/object.h"

namespace sightline {

/// It divides every spacing that a terrain has.
constexpr std::int64_t kDrapeStepMm = 2500;

/// The roads and fields of a hilly `tile`, with their corners moved to a lattice in plan, and laid
/// on its `land` again. The land's folds run along the lattice, so no triangle comes to cross one.
/// Empty if the tile is not on the lattice, or is too large.
Mesh rough_drape(const Object& tile, const Mesh& land, const Mesh& drape);

}  // namespace sightline
