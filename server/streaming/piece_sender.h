#pragma once

#include "server/streaming/refiner.h"
#include "server/streaming/solid_sender.h"
#include "server/streaming/texture_sender.h"
#include "server/streaming/transfer.h"

namespace sightline {

/// Gets pieces to one client: none twice, and never more than its budget.
class PieceSender {
 public:
  /// `wake` is called when what it waited for has been read.
  PieceSender(const World& world, const wire::Hello& hello, const Scheduler::Task& wake,
              const Account& account = {});

  Dialect dialect() const { return dialect_; }

  /// Takes over what a client kept from an earlier connection. False, with nothing changed, if that
  /// was of another city or cannot fit. Throws Error if the report is impossible.
  bool resume(const wire::Resume& report);

  /// The world has a new snapshot.
  void follow_edit(const IdSet& removed);

  /// Releases what edits have removed, apart from what is in the `kept` sets.
  Outgoing release_removed(Sets kept);

  /// The next bases of `transfer`, nearest to `eye` first. Nothing when they have all gone, or when
  /// the next does not fit or is being read.
  Outgoing send(Transfer& transfer, const Vec3& eye, std::size_t batch_bytes, Urgency urgency);

  /// Whether the last send() stopped at a node that is being read.
  bool awaits_disk() const { return awaits_disk_; }

  /// To make room for the rest of `transfer`, releases nodes that are in none of the `kept` sets
  /// or, failing that, textures and then refinements. Nothing if there are none.
  Outgoing make_room(Transfer& transfer, const Vec3& eye, Sets kept);

  /// The share of the budget that the bases of `ids` take. The second throws Error, for the user,
  /// if that is over 1.
  double share_of_budget(const IdSet& ids) const;
  void require_fit(const IdSet& ids) const;

  /// The memory cost of those of them that the client lacks.
  std::uint64_t cost_lacking(const IdSet& ids) const;

  /// As SolidSender::next(), unless they come with each object.
  Outgoing send_solids(const Vec3& eye, double reach_m, std::size_t batch_bytes);

  /// Whether it sends any. If so, it must be given the lookahead before each refine().
  bool sends_textures() const { return textures_ && world_.scene().has_skins(); }
  void look(const Lookahead& lookahead) { textures_->look(lookahead); }

  /// The next step in refining the nodes of `wanted`, if the budget is full at the cost of less
  /// needed pieces, but of no base in `kept`; and then the next in texturing them. When nothing is
  /// left, it tells the client of any new `settled_position`.
  Outgoing refine(const Box& eyes, Sets wanted, Sets kept, std::size_t batch_bytes,
                  std::uint32_t settled_position);

  /// The sets have changed.
  void reconsider() { refiner_.reconsider(); }

 private:
  void hold(ObjectId id);
  void fetch_bases(std::span<const ObjectId> queue, Urgency urgency);
  Outgoing release(const IdSet& nodes, IdSet refined, const IdSet& textures = {});
  bool can_take(const ReadyPiece& piece) const;
  Outgoing make_room_to_refine(const Box& eyes, Sets wanted, Sets kept);
  Outgoing report_pending(std::uint32_t settled_position);

  const World& world_;
  Dialect dialect_;
  PieceStore::Reader reader_;
  bool awaits_disk_ = false;
  ClientMemory memory_;
  Refiner refiner_;
  /// Null for a client that takes none.
  std::unique_ptr<TextureSender> textures_;
  /// Room has just been made for it, which what gave way must not take back.
  std::pair<ReadyPieces, const ReadyPiece*> first_in_line_;
  /// By edits, and still with the client.
  std::vector<ObjectId> removed_;
  SolidSender solids_;
  /// Whether the client believes that refinements are on their way.
  bool expects_more_ = false;
  std::uint32_t settled_position_ = 0;
};

}  // namespace sightline
