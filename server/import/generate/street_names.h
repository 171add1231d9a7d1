#pragma once

#include <string>

#include "server/import/generate/street_layout.h"

namespace sightline {

/// For the street at `index` of a layout. The names come round again in a large city, but far
/// apart.
std::string street_name(std::size_t index, StreetClass rank);

}  // namespace sightline
