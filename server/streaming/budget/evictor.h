#pragma once

#include "server/streaming/plan/texture_needs.h"

namespace sightline {

/// What a client must be told to give up.
struct Eviction {
  IdSet nodes;
  /// Nodes that go back to their base.
  IdSet details;
  IdSet textures;
  std::optional<std::uint64_t> texture_room;

  bool empty() const {
    return nodes.empty() && details.empty() && textures.empty() && !texture_room;
  }
};

/// Makes room in a Ledger. What gives way is, in order: nodes that no `kept` set has, the furthest
/// first; textures, the least needed first; and finer pieces, those that show least first.
class Evictor {
 public:
  /// Both must outlive this.
  Evictor(Ledger& ledger, const TextureNeeds& needs) : ledger_(ledger), needs_(needs) {}

  /// All that has been evicted since the last call.
  Eviction take();

  /// Until so many bytes are free, or nothing else may go.
  void make_room_for_bases(std::uint64_t bytes, const Vec3& eye, Sets kept);

  /// The same for a finer piece, at the cost of no other whose base errs by `limit` radians or
  /// more. Nodes are looked at only if there are `kept` sets.
  void make_room_for_detail(std::uint64_t bytes, const Vec3& eye, double limit,
                            std::optional<Sets> kept);

  /// Whether what the client lacks of `ids` now fits, with some to spare. Only nodes give way.
  bool make_room_for_reserve(const IdSet& ids, const Vec3& eye, Sets kept);

  /// After a resume: as much as is over the budget.
  void fit_budget(const Vec3& eye);

  /// What edits have removed.
  void drop_removed(Sets kept);

  /// How many bytes of textures could be held. Nodes go if that is less than is `wanted`.
  std::uint64_t texture_capacity(std::uint64_t wanted, const Vec3& eye, Sets kept);

  /// Textures are about to come to `total` bytes. Grows their room, and then drops those that are
  /// not needed. Returns those that must be replaced by their level at `tolerance` to fit.
  std::vector<const TextureNeed*> make_room_for_textures(std::uint64_t total, double tolerance);

 private:
  bool lacks(std::uint64_t bytes) const {
    return ledger_.used_bytes() + bytes > ledger_.usable_bytes();
  }
  std::uint64_t most_texture_room() const;
  std::uint64_t reachable_texture_room() const;

  void drop_node(ObjectId id);
  void drop_nodes(std::uint64_t bytes, const Vec3& eye, Sets kept);
  void drop_details(std::uint64_t bytes, const Vec3& eye, double limit, std::uint64_t least_bytes);
  void drop_texture(ObjectId id);
  std::uint64_t drop_unneeded_textures(std::uint64_t bytes);
  void shrink_texture_room(std::uint64_t bytes);
  void set_texture_room(std::uint64_t room);

  Ledger& ledger_;
  const TextureNeeds& needs_;
  Eviction evicted_;
  /// What pieces needed when textures last gave way to them. It is kept for them until they need
  /// far less, or the two would take each other's room in turn.
  std::uint64_t reserved_for_pieces_ = 0;
};

}  // namespace sightline
