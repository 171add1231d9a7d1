#pragma once

#include "server/import/models/footing.h"

namespace sightline {

/// Gives the `candidates` solid occluders inside each volume that they provably seal, unless
/// another model is in it. Returns how many numbers it has used for Model::shells.
std::uint32_t add_sealed_solids(CityPlan& plan, std::span<const std::uint32_t> candidates,
                                Footing& footing);

}  // namespace sightline
