#pragma once

#include <span>
#include <vector>

#include "common/geometry/mesh.h"
#include "server/import/city_plan.h"

namespace sightline {

/// A wall that a neighbour stands against, up to a height above the ground.
struct CoveredWall {
  Vec2 from;
  Vec2 to;
  double up_to = 0;
};

/// For each building, its walls that another covers. They get no windows, and no eaves.
std::vector<std::vector<CoveredWall>> find_covered_walls(std::span<const Building> buildings);

/// A closed solid for each footprint, and perhaps facades. Colours and style follow from the name.
Mesh building_mesh(const Building& building, std::span<const CoveredWall> covered, double ground_z,
                   bool with_facades);

/// For each solid that stands on the ground: its bare prism, and one under the ridge of a pitched
/// roof.
std::vector<Occluder> building_occluders(const Building& building,
                                         std::span<const CoveredWall> covered, double ground_z);

}  // namespace sightline
