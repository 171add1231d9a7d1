#pragma once

#include "common/geometry/gaze.h"
#include "server/streaming/budget/ledger.h"
#include "server/streaming/world.h"

namespace sightline {

/// Chooses the pieces that one client needs beyond its bases: those whose gain is over its
/// tolerance, the most gain for each byte first.
class DetailQueue {
 public:
  /// All three must outlive this.
  DetailQueue(const World& world, const Ledger& ledger, PieceStore::Reader& reader)
      : world_(world), ledger_(ledger), reader_(reader) {}

  /// From now on, and for all that the client holds.
  void set_tolerance(double radians);

  /// What is outside it gets no more pieces, unless it is very near.
  void look(const Gaze& gaze);

  /// The client holds the base of `node`, and may lack the rest.
  void watch(ObjectId node);

  /// A skin that only places textures is due for these nodes alone. Returns whether that may have
  /// made any due.
  bool need_skins(const IdSet& nodes);

  /// More nodes may be wanted.
  void reconsider() { plan_ = std::min(plan_, Plan::kLacksSome); }
  /// Pieces have been dropped.
  void start_over() { plan_ = Plan::kVoid; }

  /// The best piece for a node of `wanted`, as seen from `eyes`. Null if none is due, or while
  /// LOD chains are being read.
  const ReadyPiece* best(const Box& eyes, Sets wanted);

  /// Takes the best() away. It lasts as long as the result. One that is not sent is due again in
  /// the next plan.
  ReadyPieces pop(bool is_sent);

  /// About how many are owed; 0 only if none is.
  std::size_t pending() const { return unread_.size() + due_.size(); }

 private:
  enum class Plan : std::uint8_t { kVoid, kLacksSome, kWhole };

  struct Watched {
    ObjectId node{};
    /// Nothing more of it can be due before travelled_m_ has reached this.
    float due_at_m = 0;
  };

  struct Due {
    double worth = 0;
    ReadyPieces chain;
    const ReadyPiece* piece = nullptr;
    /// In `watched_`.
    std::uint32_t place = 0;

    bool operator<(const Due& other) const { return worth < other.worth; }
  };

  void begin_plan(const Box& eyes);
  void watch_all();
  void forget_the_distant();
  void extend_plan(Sets wanted);
  void examine_more();
  void examine(std::uint32_t place, const ReadyPieces& chain);
  void put_off(Watched& watched, double metres) const;
  void fetch();

  const World& world_;
  const Ledger& ledger_;
  PieceStore::Reader& reader_;
  double tolerance_ = kInfinity;
  Gaze gaze_;

  IdSet skins_needed_;
  std::vector<Watched> watched_;
  /// For each of those, whether this plan has dealt with it.
  std::vector<bool> is_planned_;
  Plan plan_ = Plan::kVoid;
  /// Only to be compared, as they may have gone.
  std::vector<const IdSet*> wanted_;
  bool is_stalled_ = false;
  Box eyes_{Vec3(0), Vec3(0)};
  /// The most that any side of the eyes has moved, summed over the plans.
  double travelled_m_ = 0;
  /// When the first of the nodes that are no longer watched may be due.
  double watch_all_at_m_ = kInfinity;
  /// Places in `watched_`, of nodes whose LOD chains have yet to be looked at; the worst last.
  std::vector<std::uint32_t> unread_;
  /// The best last.
  std::vector<Due> due_;
};

}  // namespace sightline
