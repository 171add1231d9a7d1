#include "server/streaming/snapshot.h"

namespace sightline {

Snapshot::Snapshot(Scene scene, CityInfo info, std::vector<Path> streets,
                   const EngineSettings& engine, std::vector<Digest> history)
    : scene_(std::move(scene)),
      info_(std::move(info)),
      streets_(std::make_shared<const std::vector<Path>>(std::move(streets))),
      engines_(scene_, engine),
      tours_(scene_, *streets_, info_.ground()),
      history_(std::move(history)) {}

Snapshot::Snapshot(const Snapshot& before, std::vector<Object> objects, Change change,
                   std::vector<Digest> history)
    : scene_(std::move(objects)),
      info_(before.info_),
      streets_(before.streets_),
      engines_(scene_, before.engines_, change),
      tours_(scene_, *streets_, before.tours_, change),
      history_(std::move(history)),
      changes_(before.changes_) {
  constexpr std::size_t kRemembered = 64;
  changes_.push_front(std::move(change));
  if (changes_.size() > kRemembered) changes_.pop_back();
}

std::optional<Change> Snapshot::changes_over(std::size_t age) const {
  if (age > changes_.size()) return std::nullopt;
  Change all;
  for (std::size_t i = 0; i < age; ++i) {
    all.removed.insert(all.removed.end(), changes_[i].removed.begin(), changes_[i].removed.end());
    all.added.insert(all.added.end(), changes_[i].added.begin(), changes_[i].added.end());
  }
  return all;
}

}  // namespace sightline
