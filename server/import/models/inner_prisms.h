#pragma once

#include "server/import/models/shells.h"

namespace sightline {

/// A few prisms, with no bottom set, that lie wholly inside the shell once its base is carried down
/// to the ground. They stand only on its base, so arches and passages stay open.
std::vector<Occluder> inner_prisms(const Shell& shell);

}  // namespace sightline
