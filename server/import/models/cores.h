#pragma once

#include "server/import/models/footing.h"

namespace sightline {

/// Gives the `candidates` occluders that are fitted inside their rough or leaning surfaces. These
/// cores are drawn too, out of sight, so the guarantee does not rest on the surface having no
/// pinhole.
void add_cores(CityPlan& plan, std::span<const std::uint32_t> candidates, const Footing& footing);

}  // namespace sightline
