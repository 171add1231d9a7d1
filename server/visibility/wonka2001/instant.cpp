#include "server/visibility/wonka2001/instant.h"

#include "server/visibility/koltun2001/dual_ray.h"
#include "server/visibility/sweep.h"
#include "server/visibility/wonka2001/erosion.h"

namespace sightline {

InstantVisibility::InstantVisibility(const Scene& scene, const InstantVisibility& before,
                                     const Change& change)
    : InstantVisibility(scene) {
  // An object's crests depend only on what is joined to it by party walls.
  std::vector<ObjectId> pending = change.removed;
  for (const ObjectId id : change.added) {
    for (const PartyWall& wall : scene.party_walls(id)) pending.push_back(wall.other_object);
  }
  std::vector<bool> is_affected(before.scene_.objects().size());
  while (!pending.empty()) {
    const ObjectId id = pending.back();
    pending.pop_back();
    if (index_of(id) >= is_affected.size() || is_affected[index_of(id)]) continue;
    is_affected[index_of(id)] = true;
    for (const PartyWall& wall : before.scene_.party_walls(id))
      pending.push_back(wall.other_object);
  }
  const std::scoped_lock lock(before.mutex_);
  shrunk_.copy_from(before.shrunk_,
                    [&](const auto& key) { return !is_affected[index_of(key.first)]; });
}

IdSet InstantVisibility::pvs(const Neighbourhood& region, Time deadline,
                             const Checkpoint& checkpoint, const Cut& cut) const {
  // Further than this, erosion leaves little of an ordinary house, and so hides little. The dual
  // ray space needs no shrinking, and for so small a region it is quick enough. Of a wall, erosion
  // leaves nothing.
  constexpr int kCoarseResolution = 64;
  if (region.epsilon_m > kEpsilonStepsM.back() || 20 * scene_.wall_count() > scene_.solid_count())
    return dual_ray_pvs(scene_, scene_.padded_for_walls(region.bounds()), kCoarseResolution,
                        deadline, checkpoint, cut);

  constexpr int kRows = 256;  // A pixel is 0.4 m wide at 100 m.
  const double epsilon = epsilon_step(region.epsilon_m);
  const auto crests_of = [&](ObjectId id, CrestSink& sink) {
    if (is_group(id)) return;  // Its crests are lines, with no depth to shrink.
    const Crests crests = shrunk(id, epsilon);
    for (const Path& crest : *crests) sink.add(crest);
  };
  const Vec3 highest_eye = region.centre + Vec3{0, 0, region.climb_m};
  return sweep(scene_, {highest_eye, highest_eye},
               {kRows, 5 * kSweepPaddingM, crests_of, deadline, checkpoint, 1, cut});
}

InstantVisibility::Crests InstantVisibility::shrunk(ObjectId id, double epsilon) const {
  const std::pair key{id, epsilon};
  std::unique_lock lock(mutex_);
  if (const Crests* cached = shrunk_.find(key)) return *cached;
  lock.unlock();

  Crests crests = std::make_shared<const std::vector<Path>>(erode(scene_, id, epsilon));
  std::size_t bytes = 64;
  for (const Path& crest : *crests) bytes += 64 + crest.capacity() * sizeof(Vec3);
  lock.lock();
  shrunk_.insert(key, crests, bytes);
  return crests;
}

std::size_t InstantVisibility::cached_bytes() const {
  const std::scoped_lock lock(mutex_);
  return shrunk_.size_bytes();
}

}  // namespace sightline
