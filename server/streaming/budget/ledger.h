#pragma once

#include <map>

#include "common/refinements.h"
#include "server/streaming/cache/ready_piece.h"
#include "server/streaming/policy.h"

namespace sightline {

/// Sets that are in use, or soon will be.
using Sets = std::span<const IdSet* const>;

inline bool is_in_any(Sets sets, ObjectId id) {
  return std::ranges::any_of(
      sets, [&](const IdSet* set) { return std::ranges::binary_search(*set, id); });
}

/// Has the processor load its bounds and its sizes.
inline void prefetch(const Object& node) {
  __builtin_prefetch(&node.bounds);
  __builtin_prefetch(&node.vertices);
  __builtin_prefetch(&node.coarse);
}

/// What one client holds, against the budget that it stated, as MEMORY in sightline.proto has it. A
/// node is held once its base has been sent. Only an Evictor takes anything out.
///
///     |<-------------------------------- budget -------------------------------->|
///     | bases and finer pieces |    free    |    room for textures    | client's |
///                                           | textures | free | waste |
class Ledger {
 public:
  /// A budget of 0 is no limit.
  Ledger(const Scene& scene, std::uint64_t budget_bytes, LodSettings settings);

  /// Goes on with a later revision, which lacks the `removed` nodes.
  void follow(const Scene& scene, const IdSet& removed);

  LodSettings settings() const { return settings_; }
  std::uint64_t budget_bytes() const { return budget_; }
  std::uint64_t share_bytes(double share) const;
  /// What pieces and the room for textures may take together, and what they leave.
  std::uint64_t usable_bytes() const { return budget_ - budget_ / 8; }
  std::uint64_t free_bytes() const {
    return usable_bytes() - std::min(used_bytes(), usable_bytes());
  }
  std::uint64_t used_bytes() const { return piece_bytes_ + texture_room_; }

  // Nodes. These costs are of bases.

  std::uint64_t cost_of(ObjectId id) const;
  std::uint64_t cost_of(std::span<const ObjectId> ids) const;
  std::uint64_t cost_lacking(const IdSet& ids) const;
  /// Of what is usable. The second throws Error, for the user, if that is over 1.
  double share_of_budget(const IdSet& ids) const;
  void require_fit(const IdSet& ids) const;
  /// Before it is added, in case it costs more than the scene says, as a stand-in may.
  void take_note_of(const ReadyPiece& base);

  std::size_t node_count() const { return nodes_.size(); }
  IdSet nodes() const { return nodes_.sorted(); }
  bool holds(ObjectId id) const { return nodes_.contains(id); }
  LodMask lods_of(ObjectId id) const { return refinements_.of(id).lods | (holds(id) ? 1 : 0); }
  void add(ObjectId id);
  void add(const Refinements::Entry& refinement);

  // Textures.

  static std::uint64_t capacity_of(std::uint64_t room) { return room - room / 4; }
  std::uint64_t texture_room() const { return texture_room_; }
  std::uint64_t texture_bytes() const { return texture_bytes_; }
  /// Both are zero for one that is not held.
  Lod texture_lod(ObjectId id) const;
  std::uint64_t texture_cost(ObjectId id) const { return textures_.of(id).cost; }
  /// It takes the place of the level that is held.
  void put_texture(const Refinements::Entry& level);

  /// Takes over what a client has kept from an earlier connection, which may be over the budget.
  /// The second throws Error if that is impossible.
  void resume(const wire::Resume& resume);
  void resume(const wire::Inventory& part, const NodeCounts& counts);

 private:
  friend class Evictor;

  const Scene* scene_;
  std::uint64_t budget_;
  LodSettings settings_;
  std::uint64_t piece_bytes_ = 0;
  std::map<ObjectId, std::uint64_t> unusual_costs_;
  IdBitmap nodes_;
  Refinements refinements_;
  /// By edits, and still with the client.
  std::vector<ObjectId> removed_;
  /// The lowest that the next Inventory may name.
  ObjectId next_in_inventory_{};

  Refinements textures_;
  /// The oldest first.
  std::vector<ObjectId> texture_order_;
  std::uint64_t texture_bytes_ = 0;
  std::uint64_t texture_room_ = 0;
};

}  // namespace sightline
