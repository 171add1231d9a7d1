#pragma once

#include "server/import/read/source.h"

namespace sightline {

/// Adds a model for each city object of a CityGML 1.0, 2.0 or 3.0 file, and for each of its parts.
///
/// The file is streamed twice. Materials and shared geometry may come after the objects that use
/// them, so the first pass finds those, and the second builds.
void read_citygml(const Source& source);

}  // namespace sightline
