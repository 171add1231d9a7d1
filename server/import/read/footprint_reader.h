#pragma once

#include "server/import/read/format.h"
#include "server/import/read/source.h"

namespace sightline {

/// Adds a building for each polygon feature of a GIS file.
void read_footprints(const Source& source, Format format);

}  // namespace sightline
