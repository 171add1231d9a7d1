#pragma once

#include "common/geometry/mesh.h"
#include "server/import/city_plan.h"

namespace sightline {

/// The deck, with its parapets and piers. Only the deck itself faces up, so a walker stands on
/// nothing else.
Mesh bridge_mesh(const Bridge& bridge, const Ground& ground);

}  // namespace sightline
