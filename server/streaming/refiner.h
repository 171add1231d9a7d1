#pragma once

#include "server/streaming/client_memory.h"
#include "server/streaming/world.h"

namespace sightline {

/// Chooses the pieces that one client needs beyond its bases: those whose gain is over its
/// tolerance, the most gain for each byte first.
class Refiner {
 public:
  /// All three must outlive this.
  Refiner(const World& world, const ClientMemory& memory, PieceStore::Reader& reader,
          Dialect dialect, double tolerance_radians)
      : world_(world),
        memory_(memory),
        reader_(reader),
        dialect_(dialect),
        tolerance_(tolerance_radians) {}

  /// The client holds the base of `node`, and may lack the rest.
  void watch(ObjectId node);

  /// The eyes have moved, or the sets or the holdings have changed.
  void reconsider() { is_planned_ = false; }

  /// The best piece for a node of `wanted`, as seen from `eyes`. Null if none is due, or while
  /// ladders are being read.
  const ReadyPiece* best(const Box& eyes, Sets wanted);

  /// Takes the best() away. It lasts as long as the result.
  ReadyPieces pop();

  /// About how many are owed; 0 only if none is.
  std::size_t pending() const { return unread_.size() + due_.size(); }

 private:
  struct Watched {
    ObjectId node{};
    /// Nothing of it can be due before travelled_m_ has reached this.
    float due_at_m = 0;
  };

  struct Due {
    double worth = 0;
    ReadyPieces ladder;
    const ReadyPiece* piece = nullptr;

    bool operator<(const Due& other) const { return worth < other.worth; }
  };

  void plan(const Box& eyes, Sets wanted);
  void examine(Watched& watched, const ReadyPieces& ladder);
  void put_off(Watched& watched, double metres) const;
  void fetch();
  void forget_plan();

  const World& world_;
  const ClientMemory& memory_;
  PieceStore::Reader& reader_;
  Dialect dialect_;
  double tolerance_;

  std::vector<Watched> watched_;
  /// Some may be there twice.
  bool has_new_ = false;
  bool is_planned_ = false;
  Box eyes_{Vec3(0), Vec3(0)};
  /// The most that any side of the eyes has moved, summed over the plans.
  double travelled_m_ = 0;
  /// Places in `watched_`, of nodes whose ladders have yet to be looked at; the worst last.
  std::vector<std::uint32_t> unread_;
  /// A heap.
  std::vector<Due> due_;
};

}  // namespace sightline
