#pragma once

#include "server/import/models/raw_model.h"
#include "server/import/read/source.h"

namespace sightline {

/// One model for each object of a Wavefront OBJ file or, where it names none, for each group.
std::vector<RawModel> parse_obj(const Source& source);

}  // namespace sightline
