// Invented photographs of buildings, for cities that have none. They are there to be measured, so
// they have what makes a photograph cost bytes: edges, stains and grain.
#pragma once

#include "server/import/mesh/building_mesh.h"
#include "server/import/textures/imagery.h"

namespace sightline {

constexpr double kSyntheticTexelM = 0.1;

/// Gives a picture to each wall and roof that has none. They follow from the building's name and
/// the mesh's own paints. The heights of `covered` count from `ground_z`.
void invent_pictures(const Building& building, std::span<const CoveredWall> covered,
                     double ground_z, MappedMesh& surface, OwnPictures& pictures);

}  // namespace sightline
