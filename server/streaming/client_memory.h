#pragma once

#include <cstdint>
#include <map>
#include <span>

#include "common/geometry/detail.h"
#include "server/scene/scene.h"

namespace sightline {

/// The server's account of what one client holds, against the budget that the client stated. An
/// object is held once its first form has been sent: the coarse one, if it has one and the client
/// takes levels. Its full form is then a detail, held as well.
class ClientMemory {
 public:
  /// A budget of 0 is no limit.
  ClientMemory(const Scene& scene, std::uint64_t budget_bytes, bool takes_levels = false);

  /// Goes on with a later revision.
  void follow(const Scene& scene) { scene_ = &scene; }

  std::uint64_t budget_bytes() const { return budget_; }
  std::uint64_t free_bytes() const { return budget_ - used_; }

  Level first_level(ObjectId id) const {
    return takes_levels_ && (*scene_)[id].coarse ? Level::kCoarse : Level::kFull;
  }
  /// Of first forms.
  std::uint64_t cost_of(ObjectId id) const { return cost_at(id, first_level(id)); }
  std::uint64_t cost_of(std::span<const ObjectId> ids) const;
  std::uint64_t cost_of_detail(ObjectId id) const { return cost_at(id, Level::kFull); }

  /// For a mesh that stands in for a damaged one, before it is added.
  void set_cost(ObjectId id, Level level, std::uint64_t cost) {
    stand_in_costs_[{id, level}] = cost;
  }

  bool holds(ObjectId id) const { return held_.contains(id); }
  void add(ObjectId id);
  void add_detail(ObjectId id);

  /// The objects that are held in their coarse form alone, in no order.
  std::span<const ObjectId> lacking_detail();

  /// With its detail. False if it was not held.
  bool drop(ObjectId id);

  /// Drops objects that are in none of the `kept` sets, furthest from `eye` first, until
  /// `wanted_bytes` are free or nothing else may go. Returns what it dropped.
  IdSet drop_objects(std::uint64_t wanted_bytes, const Vec3& eye,
                     std::span<const IdSet* const> kept);

  /// The same for details whose angular error from `eye` is below `limit`, the least first.
  IdSet drop_details(std::uint64_t wanted_bytes, const Vec3& eye, double limit);

 private:
  std::uint64_t cost_at(ObjectId id, Level level) const;

  const Scene* scene_;
  std::uint64_t budget_;
  bool takes_levels_;
  std::uint64_t used_ = 0;
  std::map<std::pair<ObjectId, Level>, std::uint64_t> stand_in_costs_;
  IdBitmap held_;
  IdBitmap detailed_;
  /// May still list some that have since been detailed or dropped, and some twice.
  std::vector<ObjectId> lacking_detail_;
  bool has_dropped_ = false;
};

}  // namespace sightline
