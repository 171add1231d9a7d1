// Small cities for tests, built in memory.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "common/codec/piece_codec.h"
#include "common/geometry/detail.h"
#include "common/random.h"
#include "server/import/build_city.h"
#include "server/model/scene.h"
#include "server/verify/ray_caster.h"

namespace sightline {

using Names = std::set<std::string>;

class Town {
 public:
  explicit Town(const CityPlan& plan, Detail detail = Detail::kPlain);
  explicit Town(std::vector<ObjectRecord> records);

  const Scene& scene() const { return scene_; }
  const ObjectRecord& record(ObjectId id) const { return records_[index_of(id)]; }
  ObjectId id_of(const std::string& name) const;
  Names names(const IdSet& ids) const;
  /// In its coarse form if it has one and that is asked for.
  Mesh mesh(ObjectId id, Level level = Level::kFull) const;
  /// With the ids of its textures.
  MeshPiece skin(ObjectId id) const;
  const TextureRecord& texture(ObjectId id) const;
  RayCaster ray_caster(Level level = Level::kFull) const;

 private:
  std::vector<ObjectRecord> records_;
  Scene scene_;
};

Building block(const std::string& name, const Rect& area, double top, double bottom = 0);
CityPlan plan_of(const std::vector<Building>& buildings);

/// Finds the ground and the occluders of its models, as an import does.
void settle(CityPlan& plan);

/// About 300 m across, and made to be awkward: terraces, overlaps, slivers, courtyards, hooks,
/// walls below eye level and bridges, some of them lined up exactly with each other and with the
/// axes.
CityPlan awkward_plan(Random& random);

/// A box within awkward_plan(), from a point to a city block in size, mostly at street level.
Box any_region(Random& random);

/// Writes `plan` to `path`, and returns the path.
std::string write_city(const CityPlan& plan, const std::string& path,
                       Detail detail = Detail::kFacades);

/// A generated city.
CityPlan small_city(const std::string& preset = "old-town", double area_km2 = 0.25);

/// The volume that a mesh encloses; negative if it is wound inwards.
double volume_of(const Mesh& mesh);

}  // namespace sightline
