#pragma once

#include <cstdint>
#include <span>

#include "server/scene/scene.h"

namespace sightline {

/// The server's account of what one client holds, against the budget that the client stated.
class ClientMemory {
 public:
  /// A budget of 0 is no limit.
  ClientMemory(const Scene& scene, std::uint64_t budget_bytes);

  std::uint64_t budget_bytes() const { return budget_; }
  std::uint64_t free_bytes() const { return budget_ - used_; }
  std::uint64_t cost_of(ObjectId id) const;
  std::uint64_t cost_of(std::span<const ObjectId> ids) const;

  bool holds(ObjectId id) const { return held_.contains(id); }
  void add(ObjectId id);

  /// Drops objects that are in none of the `kept` sets, furthest from `eye` first, until
  /// `wanted_bytes` are free or nothing else may go. Returns what it dropped.
  IdSet make_room(std::uint64_t wanted_bytes, const Vec3& eye, std::span<const IdSet* const> kept);

 private:
  const Scene& scene_;
  std::uint64_t budget_;
  std::uint64_t used_ = 0;
  IdBitmap held_;
};

}  // namespace sightline
