#pragma once

#include "server/import/read/format.h"
#include "server/import/read/placement.h"

namespace sightline {

/// Adds the models of a glTF, GLB, OBJ or PLY file.
void read_meshes(const Source& source, Format format);

/// Some points of each.
std::vector<Vec3> sample_of(std::span<const RawModel> models);

}  // namespace sightline
