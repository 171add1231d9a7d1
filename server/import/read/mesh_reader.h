#pragma once

#include "server/import/read/format.h"
#include "server/import/read/source.h"

namespace sightline {

/// Adds a model for each node of a glTF, GLB, OBJ or PLY file that has triangles.
void read_meshes(const Source& source, Format format);

}  // namespace sightline
