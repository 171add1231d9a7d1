#include "server/visibility/engine.h"

#include <algorithm>

#include "common/error.h"
#include "server/visibility/dual_ray.h"
#include "server/visibility/exact.h"
#include "server/visibility/koltun.h"
#include "server/visibility/ray_space.h"

namespace sightline {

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

IdSet Visibility::pvs(const Viewcell& region, const Checkpoint& checkpoint) const {
  if (is_beneath_the_scene(region)) return scene_.all_ids();
  const Viewcell cell = scene_.padded_for_walls(region);
  switch (settings_.engine) {
    case Engine::kSampling:
    case Engine::kDualRay:
      return dual_ray_pvs(scene_, cell, settings_.resolution, Time::max(), checkpoint);
    case Engine::kInstant:
      return epsilon_pvs(Neighbourhood::around(region), Time::max(), checkpoint);
    case Engine::kExact:
      return exact_pvs(scene_, cell, checkpoint);
    case Engine::kPlanar:
      return planar_pvs(scene_, cell, checkpoint);
    case Engine::kKoltun:
      return koltun_pvs(scene_, cell, settings_.resolution, checkpoint);
  }
  throw Error("unknown visibility engine");
}

IdSet Visibility::epsilon_pvs(const Neighbourhood& region, Time deadline,
                              const Checkpoint& checkpoint) const {
  return is_beneath_the_scene({region.centre, region.centre})
             ? scene_.all_ids()
             : instant_.pvs(region, deadline, checkpoint);
}

bool Visibility::still_holds(const Viewcell& cell, const IdSet& pvs, const Change& change,
                             const Checkpoint& checkpoint) const {
  // What could not be seen was the first hit of no ray, so to remove it uncovers nothing: unless
  // the eye can now be where it stood.
  for (const ObjectId id : change.removed) {
    if (std::ranges::binary_search(pvs, id) || scene_[id].bounds.overlaps(cell)) return false;
  }
  std::vector<Box> targets;
  for (const ObjectId id : change.added) {
    if (!scene_[id].is_removed) targets.push_back(scene_[id].bounds);
  }
  constexpr std::size_t kWorthTesting = 32;
  return targets.size() <= kWorthTesting && !is_beneath_the_scene(cell) &&
         hides_all(scene_, scene_.padded_for_walls(cell), pvs, targets, checkpoint);
}

std::string simd_target_name() {
  return RaySpace::simd_target_name();
}

}  // namespace sightline
