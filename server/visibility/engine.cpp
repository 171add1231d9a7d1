#include "server/visibility/engine.h"

#include <algorithm>

#include "common/error.h"
#include "server/visibility/bittner2005/exact.h"
#include "server/visibility/dual_ray/dual_ray.h"
#include "server/visibility/dual_ray/ray_space.h"
#include "server/visibility/koltun2001/koltun.h"

namespace sightline {
namespace {

/// A model's solid goes on below its floor, down between its foundations. An eye there is inside an
/// occluder without being in a building, and may see whatever borders that space.
IdSet with_crawl_spaces(IdSet ids, const Scene& scene, const Box& region) {
  constexpr double kFloorSlopeM = 0.5;
  const std::size_t before = ids.size();
  for (const ObjectId id : scene.near(plan(region), 0)) {
    const Object& object = scene[id];
    for (const Occluder& solid : object.occluders) {
      if (solid.is_wall || object.kind == ObjectKind::kGround ||
          solid.bottom > object.bounds.min.z - 1e-3)
        continue;
      const Rect area = bounds_of(solid.footprint.front());
      const Box space{{area.min, solid.bottom},
                      {area.max, std::min(object.bounds.min.z + kFloorSlopeM, solid.top)}};
      if (region.min.z >= object.bounds.min.z || !space.overlaps(region)) continue;
      std::ranges::copy_if(scene.near(area, 0), std::back_inserter(ids),
                           [&](ObjectId near) { return scene[near].bounds.overlaps(space); });
    }
  }
  if (ids.size() == before) return ids;
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

IdSet reference_pvs(const Scene& scene, const Viewcell& cell, const EngineSettings& settings,
                    const Checkpoint& checkpoint) {
  if (settings.engine == Engine::kExact) return exact_pvs(scene, cell, checkpoint);
  if (settings.engine == Engine::kPlanar) return planar_pvs(scene, cell, checkpoint);
  return koltun_pvs(scene, cell, settings.resolution, checkpoint);
}

}  // namespace

const std::map<std::string, Engine>& engine_names() {
  static const std::map<std::string, Engine> names{
      {"dual-ray", Engine::kDualRay}, {"instant", Engine::kInstant},
      {"exact", Engine::kExact},      {"koltun", Engine::kKoltun},
      {"planar", Engine::kPlanar},    {"sampling", Engine::kSampling}};
  return names;
}

Visibility::Visibility(const Scene& scene, const EngineSettings& settings)
    : scene_(scene), settings_(settings), instant_(scene) {
  if (std::ranges::count(kResolutions, settings.resolution) == 0) {
    throw Error("resolution {} is not a power of two from {} to {}", settings.resolution,
                kResolutions.front(), kResolutions.back());
  }
}

/// Occluders are taken to reach down for ever, which is true only for eyes above the ground.
bool Visibility::is_beneath_the_scene(const Box& region) const {
  return region.min.z < scene_.bounds().min.z - 1e-6;
}

IdSet Visibility::pvs(const Viewcell& region, const Checkpoint& checkpoint, const Cut& cut) const {
  if (is_beneath_the_scene(region)) return scene_.nodes_of(cut);
  if (settings_.engine == Engine::kInstant)
    return with_crawl_spaces(instant_.box_pvs(region, checkpoint, cut), scene_, region);
  const Viewcell cell = scene_.padded_for_walls(region);
  const bool is_dual_ray =
      settings_.engine == Engine::kDualRay || settings_.engine == Engine::kSampling;
  return with_crawl_spaces(
      is_dual_ray
          ? dual_ray_pvs(scene_, cell, settings_.resolution, Time::max(), checkpoint, cut)
          : at_cut(reference_pvs(scene_, cell, settings_, checkpoint), region, cut, checkpoint),
      scene_, region);
}

IdSet Visibility::at_cut(IdSet objects, const Viewcell& region, const Cut& cut,
                         const Checkpoint& checkpoint) const {
  if (!scene_.is_grouped_by(cut)) return objects;
  if (is_beneath_the_scene(region)) return scene_.nodes_of(cut);
  IdSet nodes = dual_ray_pvs(scene_, scene_.padded_for_walls(region), settings_.resolution,
                             Time::max(), checkpoint, cut);
  // What hid an object may have been the core of another, which this cut leaves out.
  if (scene_.has_scan()) return nodes;
  std::erase_if(nodes, [&](ObjectId id) {
    return !is_group(id) && scene_.is_among_objects(id, cut) &&
           !std::ranges::binary_search(objects, id);
  });
  return nodes;
}

IdSet Visibility::visible_sides(const Viewcell& region, const Checkpoint& checkpoint,
                                const Cut& cut) const {
  if (is_beneath_the_scene(region)) return scene_.sides_of(scene_.nodes_of(cut));
  return dual_ray_sides(scene_, scene_.padded_for_walls(region), settings_.resolution, checkpoint,
                        cut);
}

IdSet Visibility::epsilon_pvs(const Neighbourhood& region, Time deadline,
                              const Checkpoint& checkpoint, const Cut& cut, IdSet* walls) const {
  return is_beneath_the_scene({region.centre, region.centre})
             ? scene_.nodes_of(cut)
             : with_crawl_spaces(instant_.pvs(region, deadline, checkpoint, cut, walls), scene_,
                                 region.bounds());
}

bool Visibility::still_holds(const Viewcell& cell, const IdSet& pvs, const Change& change,
                             const Checkpoint& checkpoint, const Cut& cut) const {
  // What could not be seen was the first hit of no ray, so to remove it uncovers nothing: unless
  // the eye can now be where it stood.
  for (const ObjectId id : change.removed) {
    if (std::ranges::binary_search(pvs, id) || scene_[id].bounds.overlaps(cell)) return false;
  }
  std::vector<Box> targets;
  for (const ObjectId id : change.added) {
    if (!scene_[id].is_removed) targets.push_back(scene_[id].bounds);
  }
  // A group that is new to the cut may show, and so may the members of one that has left it.
  for (const auto* groups : {&change.removed_groups, &change.added_groups}) {
    for (const ObjectId id : *groups) {
      if (std::ranges::binary_search(pvs, id)) return false;
      if (cut.stops_at(scene_.group(id))) targets.push_back(scene_[id].bounds);
    }
  }
  IdSet occluding = pvs;
  std::erase_if(occluding,
                [&](ObjectId id) { return is_group(id) || !scene_.may_occlude(id, cut); });
  constexpr std::size_t kWorthTesting = 32;
  return targets.size() <= kWorthTesting && !is_beneath_the_scene(cell) &&
         hides_all(scene_, scene_.padded_for_walls(cell), occluding, targets, checkpoint);
}

std::string simd_target_name() {
  return RaySpace::simd_target_name();
}

}  // namespace sightline
