#pragma once

#include "common/geometry/terrain.h"
#include "server/import/mesh/style.h"
#include "server/import/textures/charts.h"

namespace sightline {

/// Windows and a door for those walls of a model that are upright, whole and bare.
Mesh model_facades(const MappedMesh& surface, const Style& style, const Ground& ground);

}  // namespace sightline
