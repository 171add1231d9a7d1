#pragma once

#include "server/import/models/raw_model.h"
#include "server/import/read/source.h"

namespace sightline {

/// The faces of a PLY file, in text or in binary of either byte order, with their colours or their
/// vertices'.
RawModel parse_ply(const Source& source);

}  // namespace sightline
