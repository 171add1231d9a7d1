#pragma once

#include "server/import/read/source.h"

namespace sightline {

/// Adds a model for each city object of a CityJSON (1.0 to 2.0) or CityJSONSeq file.
void read_cityjson(const Source& source);

}  // namespace sightline
