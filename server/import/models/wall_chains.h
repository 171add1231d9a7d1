#pragma once

#include "server/import/models/footing.h"

namespace sightline {

/// Gives the `candidates` occluders for those of their upright walls that no solid stands behind.
/// Each is a chain of walls that reach one height (Koltun et al. 2001), and runs on some way along
/// the neighbours' walls, so that no pixel falls between two houses. Numbers for Model::shells
/// begin at `first_shell`.
void add_wall_chains(CityPlan& plan, std::span<const std::uint32_t> candidates, Footing& footing,
                     std::uint32_t first_shell);

}  // namespace sightline
