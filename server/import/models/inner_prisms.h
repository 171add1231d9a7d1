#pragma once

#include "server/import/models/shells.h"

namespace sightline {

/// A few prisms, from `ground_z` up, that lie wholly inside the shell once its base is carried down
/// to the ground. They stand only on its base, so arches and passages stay open.
std::vector<Occluder> inner_prisms(const Shell& shell, double ground_z);

}  // namespace sightline
