#pragma once

#include <span>

#include "server/import/map/ground_tags.h"

namespace sightline {

/// Cuts each passage through the buildings that it crosses, and leaves the storeys over it as an
/// annex, which hides nothing. Any way that crosses a city wall gets a gate. The buildings must
/// have been seated.
void open_passages(CityPlan& plan, std::span<const Way> ways);

}  // namespace sightline
