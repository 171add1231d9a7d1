#pragma once

#include "server/import/read/format.h"
#include "server/import/read/source.h"

namespace sightline {

/// Adds the buildings, trees, streets, parks and water of an OpenStreetMap file, in any order.
void read_osm(const Source& source, Format format);

}  // namespace sightline
