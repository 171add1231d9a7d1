#pragma once

#include "client/core/client.h"
#include "client/core/obstacles.h"

namespace sightline {

/// Adds to the current ImGui window a plan of the streets around the eye, north up: the cells,
/// ready or loading, the ε-neighbourhood, and the held buildings, bright where they are in `drawn`.
void add_minimap(const Client& client, const Obstacles& obstacles, const IdSet& drawn,
                 double heading);

}  // namespace sightline
