#include "server/streaming/snapshot.h"

#include "server/levels/grouping.h"
#include "server/levels/lod_chain.h"
#include "server/streaming/policy.h"

namespace sightline {

Box land_of(const Scene& scene) {
  Box land;
  for (const Object& object : scene.objects()) {
    if (object.kind == ObjectKind::kGround) land.add(object.bounds);
  }
  return land;
}

namespace {

/// Or images. They shift the ids that the same objects would have had without.
bool has_roofscapes(const Scene& scene) {
  return std::ranges::any_of(scene.groups().first_items(), [](const Group& group) {
    return group.is_roofscape() || (group.is_block() && group.node.skin);
  });
}

}  // namespace

Snapshot::Snapshot(Scene scene, CityInfo info, std::vector<Path> streets,
                   const EngineSettings& engine, std::vector<Digest> history,
                   std::optional<std::uint64_t> grouped_at, Landscape landscape)
    : scene_(std::move(scene)),
      info_(std::move(info)),
      lowest_ground_(sightline::lowest_ground(scene_.objects(), info_)),
      land_(land_of(scene_)),
      lod_scheme_((grouped_at ? *grouped_at + 1 : 0) << 16 |
                  (has_roofscapes(scene_) ? 1U << 15 : 0) | kLodRules),
      streets_(std::make_shared<const std::vector<Path>>(std::move(streets))),
      engines_(scene_, engine),
      tours_(scene_, *streets_, info_.ground(), std::move(landscape)),
      history_(std::move(history)) {}

Snapshot::Snapshot(const Snapshot& before, Scene scene, Change change, std::vector<Digest> history)
    : scene_(std::move(scene)),
      info_(before.info_),
      lowest_ground_(before.lowest_ground_),
      land_(before.land_),
      lod_scheme_(before.lod_scheme_),
      streets_(before.streets_),
      engines_(scene_, before.engines_, change),
      tours_(scene_, before.tours_, change),
      history_(std::move(history)),
      changes_(before.changes_) {
  changes_.push_front(std::move(change));
  if (changes_.size() > policy::kChangesRemembered) changes_.pop_back();
}

std::optional<Change> Snapshot::changes_over(std::size_t age) const {
  if (age > changes_.size()) return std::nullopt;
  Change all;
  for (std::size_t i = 0; i < age; ++i) {
    for (const auto list :
         {&Change::removed, &Change::added, &Change::removed_groups, &Change::added_groups})
      std::ranges::copy(changes_[i].*list, std::back_inserter(all.*list));
  }
  return all;
}

}  // namespace sightline
