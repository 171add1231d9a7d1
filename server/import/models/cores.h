#pragma once

#include "server/import/models/footing.h"

namespace sightline {

/// Gives the `candidates` occluders that are fitted inside their rough or leaning surfaces. These
/// cores are drawn too, out of sight, so the guarantee does not rest on the surface having no
/// pinhole.
/// Where one of the `scans` lacks a triangle or two, that is taken for a flaw and not an opening.
/// Both lists are in order.
void add_cores(CityPlan& plan, std::span<const std::uint32_t> candidates,
               std::span<const std::uint32_t> scans, const Footing& footing);

}  // namespace sightline
