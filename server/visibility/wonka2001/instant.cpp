#include "server/visibility/wonka2001/instant.h"

#include "server/visibility/checked_rays.h"
#include "server/visibility/dual_ray/dual_ray.h"
#include "server/visibility/sweep.h"
#include "server/visibility/wonka2001/horizon.h"

namespace sightline {
namespace {

IdSet look_from(const Scene& scene, const Box& region, Horizon::Eyes eyes,
                const SweepSettings& settings) {
  // Any wider, and shrinking leaves little of an ordinary house. The dual ray space needs none, and
  // for so small a region it is quick enough.
  constexpr double kWidestM = 6;
  constexpr int kCoarseResolution = 64;
  const Box padded = scene.padded_for_walls(region);
  if (std::max(region.size().x, region.size().y) > kWidestM + 1e-6)
    return dual_ray_pvs(scene, padded, kCoarseResolution, settings.deadline, settings.checkpoint,
                        settings.cut);
  CheckedRays<Horizon> horizon(eyes);
  return Sweep(scene, padded, settings, horizon).run();
}

}  // namespace

IdSet InstantVisibility::pvs(const Neighbourhood& region, Time deadline,
                             const Checkpoint& checkpoint, const Cut& cut, IdSet* walls) const {
  return look_from(scene_, region.bounds(), Horizon::Eyes::kInDisc,
                   {.deadline = deadline, .checkpoint = checkpoint, .cut = cut, .walls = walls});
}

IdSet InstantVisibility::box_pvs(const Box& region, const Checkpoint& checkpoint,
                                 const Cut& cut) const {
  return look_from(scene_, region, Horizon::Eyes::kInBox, {Time::max(), checkpoint, cut});
}

}  // namespace sightline
