#pragma once

#include <span>
#include <string>

#include "server/import/mesh/mesh_builder.h"

namespace sightline {

/// Adds a roughly flat polygon in space: its outer ring, then its holes. It faces the side from
/// which the outer ring runs anticlockwise.
void add_surface(MeshBuilder& mesh, std::span<const Path> rings, Paint paint);

/// A colour for walls, invented from a building's name.
Paint plaster_for(const std::string& name);

}  // namespace sightline
