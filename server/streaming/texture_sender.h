#pragma once

#include "common/geometry/gaze.h"
#include "server/scene/side.h"
#include "server/streaming/client_memory.h"
#include "server/streaming/outgoing.h"
#include "server/streaming/world.h"

namespace sightline {

/// Where the eye is and is about to be, for the choice of textures.
struct Lookahead {
  Box eyes;
  /// Within those. Without one, the gaze is all round.
  std::optional<Course> course;
  Gaze gaze;
  /// For the sides that may be seen from there.
  std::vector<Query> cells;
  /// The nodes whose sides go first; or null.
  Pvs instant_set;
};

/// Gets to one client the level of each texture that its visible sides need, the most gain for each
/// byte first. Textures have the room that geometry leaves. If that is too little they are all
/// made coarser alike.
class TextureSender {
 public:
  /// `world` and `memory` must outlive this.
  TextureSender(const World& world, ClientMemory& memory, double tolerance_radians, bool abridges,
                const Scheduler::Task& wake, Account account)
      : world_(world),
        memory_(memory),
        tolerance_(tolerance_radians),
        abridges_(abridges),
        wake_(wake),
        account_(std::move(account)),
        reader_(world.pieces, wake) {}

  /// The client has this level now, perhaps from an earlier connection.
  void hold(const Refinements::Entry& level);

  /// Asks for the sides of any new cells.
  void look(const Lookahead& lookahead);
  /// What the client holds has changed.
  void reconsider() { is_planned_ = false; }
  /// So has the scene.
  void forget_sides() { cells_.clear(); }

  struct Dropped {
    IdSet nodes;
    IdSet textures;
  };

  /// Chooses what to send, unless nothing has changed. For room it may drop textures, and nodes
  /// that are in none of the `kept` sets.
  Dropped plan(Sets kept);

  /// The objects that need a texture, as of the last plan. Each gets none until it has its skin.
  const IdSet& skins_needed() const { return skins_needed_; }

  /// Nothing if none is due, or the next is being read.
  Outgoing next(std::size_t batch_bytes);

  /// Drops textures, the least needed first, until `wanted_bytes` are free.
  IdSet give_way(std::uint64_t wanted_bytes);

  /// About how many are owed; 0 only if none is.
  std::size_t pending() const;

 private:
  struct CellSides {
    Query query;
    std::unique_ptr<PvsService::Ticket> ticket;
    bool is_in_plan = false;
  };

  /// Of one texture, by the side that needs it finest.
  struct Need {
    const Side* side = nullptr;
    float radians_each_metre = 0;
    bool is_first = false;

    ObjectId texture() const { return side->texture; }
    double texel_radians() const { return side->texel_m * radians_each_metre; }
    Rung rung_at(double tolerance) const {
      return side->rung_within(tolerance / radians_each_metre);
    }
    std::uint64_t cost_of(Rung rung) const;
  };

  struct Due {
    ObjectId texture{};
    Rung rung = 0;
    /// It is coarser than the level that is held, and frees memory.
    bool is_cut_back = false;
    bool is_first = false;
    float worth = 0;
  };

  void find_needs();
  const Need* need_of(ObjectId texture) const;
  std::uint64_t cost_at(double tolerance) const;
  Rung held_rung(ObjectId texture) const;
  Rung looking_ahead(const Need& need, Rung rung) const;
  void add_due(const Need& need, Rung rung);
  std::uint64_t drop_unneeded(std::uint64_t bytes, IdSet& dropped);
  void cut_back(std::uint64_t bytes, double tolerance, IdSet& dropped);
  bool fits(const ReadyPiece& level) const;
  void fetch();
  Outgoing next_part(std::size_t batch_bytes);

  const World& world_;
  ClientMemory& memory_;
  double tolerance_;
  bool abridges_;
  Scheduler::Task wake_;
  Account account_;
  PieceStore::Reader reader_;

  Box eyes_;
  std::optional<Course> course_;
  Gaze gaze_;
  Pvs instant_set_;
  std::vector<CellSides> cells_;
  bool is_planned_ = false;
  /// In order of texture.
  std::vector<Need> needs_;
  IdSet skins_needed_;
  /// The best last.
  std::vector<Due> due_;
  /// Those that are held, the oldest first.
  std::vector<ObjectId> held_;
  /// A level that is going in parts, and how much of it has gone.
  ReadyPieces unfinished_;
  std::size_t offset_ = 0;
};

}  // namespace sightline
