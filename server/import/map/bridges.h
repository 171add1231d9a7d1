#pragma once

#include <span>

#include "server/import/map/ground_tags.h"

namespace sightline {

/// Gives each way that is a bridge a deck, with ramps if it needs them, and lifts the plan's
/// streets onto them. The plan must have its final ground, and its waters.
void raise_bridges(CityPlan& plan, std::span<const Way> ways);

/// Cuts out of the streets whatever runs through `waters` other than on a deck, or into a deck.
void keep_streets_clear(CityPlan& plan, std::span<const Polygon> waters);

}  // namespace sightline
