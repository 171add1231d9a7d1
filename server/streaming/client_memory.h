#pragma once

#include <map>

#include "common/refinements.h"
#include "server/streaming/dialect.h"

namespace sightline {

/// Sets that are in use, or soon will be.
using Sets = std::span<const IdSet* const>;

inline bool is_in_any(Sets sets, ObjectId id) {
  return std::ranges::any_of(
      sets, [&](const IdSet* set) { return std::ranges::binary_search(*set, id); });
}

/// A join goes through thousands of nodes, and would spend its time waiting for their bounds and
/// sizes.
inline void prefetch(const Object& node) {
  __builtin_prefetch(&node.bounds);
  __builtin_prefetch(&node.vertices);
  __builtin_prefetch(&node.coarse);
}

/// The server's account of what one client holds, against the budget that the client stated. A node
/// is held once its base has been sent. Its other pieces are dropped together.
class ClientMemory {
 public:
  /// A budget of 0 is no limit.
  ClientMemory(const Scene& scene, std::uint64_t budget_bytes, Dialect dialect = Dialect::kWhole);

  /// Goes on with a later revision.
  void follow(const Scene& scene) { scene_ = &scene; }

  std::uint64_t budget_bytes() const { return budget_; }
  std::uint64_t free_bytes() const { return budget_ - used_ - texture_bytes_; }

  /// Of bases.
  std::uint64_t cost_of(ObjectId id) const;
  std::uint64_t cost_of(std::span<const ObjectId> ids) const;
  /// Before it is added, in case it costs more than the scene says, as a stand-in may.
  void take_note_of(const ReadyPiece& base);

  std::size_t node_count() const { return held_.size(); }
  IdSet nodes() const { return held_.sorted(); }
  bool holds(ObjectId id) const { return held_.contains(id); }
  Rungs rungs_of(ObjectId id) const { return refinements_.of(id).rungs | (holds(id) ? 1 : 0); }
  void add(ObjectId id);
  void add(const Refinements::Entry& refinement);

  /// A texture's rung takes the place of the one that is held. With none, it is all zero.
  Refinements::Entry texture(ObjectId id) const { return textures_.of(id); }
  void put_texture(const Refinements::Entry& level);
  void drop_texture(ObjectId id);
  std::uint64_t texture_bytes() const { return texture_bytes_; }

  /// They must be held.
  void drop(const IdSet& ids);

  /// Drops nodes that are in none of the `kept` sets, furthest from `eye` first, until
  /// `wanted_bytes` are free or nothing else may go. Returns what it dropped.
  IdSet drop_nodes(std::uint64_t wanted_bytes, const Vec3& eye, Sets kept);

  /// The same for the refinements of nodes whose base errs by less than `limit` radians from `eye`,
  /// the least first. Drops none unless that frees `least_bytes`.
  IdSet drop_refinements(std::uint64_t wanted_bytes, const Vec3& eye, double limit,
                         std::uint64_t least_bytes = 0);

 private:
  const Scene* scene_;
  std::uint64_t budget_;
  Dialect dialect_;
  std::uint64_t used_ = 0;
  std::map<ObjectId, std::uint64_t> unusual_costs_;
  IdBitmap held_;
  Refinements refinements_;
  Refinements textures_;
  std::uint64_t texture_bytes_ = 0;
};

}  // namespace sightline
