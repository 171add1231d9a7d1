// One tile of hilly ground.
#pragma once

#include "common/geometry/mesh.h"
#include "common/geometry/terrain.h"
#include "server/model/object.h"

namespace sightline {

/// The terrain's own triangles within `area`, whose corners are samples. Neighbouring tiles have
/// the same vertices along their common edge, so there are no cracks; at the edge of the world, a
/// wall goes down to `floor_z`.
Mesh terrain_mesh(const Terrain& terrain, const Rect& area, Paint paint, double floor_z);

/// Adds the triangles of `flat` that are not of the `bare` paint, folded to lie just over the
/// terrain.
void drape(Mesh& mesh, const Mesh& flat, Paint bare, const Terrain& terrain);

/// Level prisms under the ground: a few large ones where it is flat, and more on slopes. They
/// overlap, so that neither a pixel nor erosion can open a seam between them.
std::vector<Occluder> terrain_occluders(const Terrain& terrain, const Rect& area, double floor_z);

/// One prism whose top slopes with the tile.
Prism sloping_envelope(const Terrain& terrain, const Rect& area, const Mesh& mesh);

}  // namespace sightline
