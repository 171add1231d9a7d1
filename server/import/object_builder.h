#pragma once

#include "server/import/build_city.h"
#include "server/import/mesh/building_mesh.h"
#include "server/import/mesh/street_mesh.h"
#include "server/import/textures/dress.h"

namespace sightline {

/// Turns each thing of a plan into an object: its meshes, its textures, its occluders and its
/// envelope. Any number of threads may call it at once.
class ObjectBuilder {
 public:
  ObjectBuilder(const CityPlan& plan, Detail detail)
      : plan_(plan),
        detail_(detail),
        covered_walls_(find_covered_walls(plan.buildings)),
        streets_(plan) {}

  ObjectRecord building(std::size_t index) const;
  ObjectRecord tree(const Tree& tree) const;
  ObjectRecord bridge(const Bridge& bridge) const;
  ObjectRecord tile(const GroundTile& tile) const;
  /// With no triangles, if the tile has none of that.
  ObjectRecord street_detail(const GroundTile& tile, StreetDetail detail) const;
  ObjectRecord model(const Model& model) const;

 private:
  /// What is only planned is on no photograph.
  Dressed dress_building(const Building& building, std::span<const CoveredWall> covered,
                         MappedMesh surface, bool is_built) const;

  const CityPlan& plan_;
  Detail detail_;
  std::vector<std::vector<CoveredWall>> covered_walls_;
  StreetMeshes streets_;
};

}  // namespace sightline
