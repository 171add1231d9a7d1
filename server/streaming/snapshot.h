#pragma once

#include <deque>
#include <memory>

#include "common/digest.h"
#include "proto/wire.h"
#include "server/routing/tours.h"
#include "server/scene/city_format.h"
#include "server/visibility/engine.h"

namespace sightline {

/// The bounds of the ground, which no edit changes.
Box land_of(const Scene& scene);

/// The city at one revision, with all that is derived from it. It never changes, so any number of
/// threads may read it; an edit makes another.
class Snapshot {
 public:
  /// `history` has a digest for each revision so far, from 0. `grouped_at` is as in CityFile.
  Snapshot(Scene scene, CityInfo info, std::vector<Path> streets, const EngineSettings& engine,
           std::vector<Digest> history = {Digest::kOfNothing},
           std::optional<std::uint64_t> grouped_at = {}, Landscape landscape = {});

  /// The next one. It takes over what `before` had worked out, away from the change.
  Snapshot(const Snapshot& before, Scene scene, Change change, std::vector<Digest> history);

  Snapshot(const Snapshot&) = delete;
  Snapshot& operator=(const Snapshot&) = delete;

  const Scene& scene() const { return scene_; }
  const CityInfo& info() const { return info_; }
  /// As in server/levels/grouping.h.
  const Ground& lowest_ground() const { return lowest_ground_; }
  const Box& land() const { return land_; }
  const Visibility& engines() const { return engines_; }
  const Tours& tours() const { return tours_; }

  /// The first step of tour 0: where a newcomer stands, and then a point to face.
  const Path& first_step() const { return first_step_; }

  /// How many edits there have been.
  std::uint64_t revision() const { return history_.size() - 1; }
  const std::vector<Digest>& history() const { return history_; }

  NodeCounts node_counts() const {
    return {static_cast<std::uint32_t>(scene_.object_count()),
            static_cast<std::uint32_t>(scene_.groups().size()), scene_.texture_count()};
  }
  /// Says what its groups and its LODs are.
  std::uint64_t lod_scheme() const { return lod_scheme_; }

  /// What has changed since the snapshot `age` before this. Nothing if that is forgotten.
  std::optional<Change> changes_over(std::size_t age) const;

 private:
  Scene scene_;
  CityInfo info_;
  Ground lowest_ground_;
  Box land_;
  std::uint64_t lod_scheme_;
  std::shared_ptr<const std::vector<Path>> streets_;
  Visibility engines_;
  Tours tours_;
  Path first_step_ = tours_.walk(0, 1);
  std::vector<Digest> history_;
  std::deque<Change> changes_;  // The newest first.
};

}  // namespace sightline
