#pragma once

#include "server/streaming/budget/evictor.h"
#include "server/streaming/send/batch.h"

namespace sightline {

/// Chooses the level of each texture that one client needs, the most gain for each byte first. If
/// there is too little room for them, they are all made coarser alike.
class TextureQueue {
 public:
  /// `world`, `ledger` and `needs` must outlive this.
  TextureQueue(const World& world, Ledger& ledger, const TextureNeeds& needs,
               const Scheduler::Task& wake)
      : world_(world), ledger_(ledger), needs_(needs), reader_(world.pieces, wake) {}

  /// After the needs have been updated.
  void plan(double tolerance, Evictor& evictor, const Vec3& eye, Sets kept);

  /// Nothing if none is due, or the next is being read.
  Outgoing next(Batch batch);

  /// About how many are owed; 0 only if none is.
  std::size_t pending() const { return due_.size() + (unfinished_ ? 1 : 0); }
  /// Whether one of those is of a texture that the client has no level of.
  bool lacks_any() const;

 private:
  struct Due {
    ObjectId texture{};
    Lod lod = 0;
    /// It is coarser than the level that is held, and frees memory.
    bool is_cut_back = false;
    bool is_first = false;
    float worth = 0;
  };

  void add_due(const TextureNeed& need, Lod lod);
  bool fits(const ReadyPiece& level) const;
  void fetch();
  Outgoing next_part(std::size_t bytes);

  const World& world_;
  Ledger& ledger_;
  const TextureNeeds& needs_;
  PieceStore::Reader reader_;
  /// The best last.
  std::vector<Due> due_;
  /// A level that is going in parts, and how much of it has gone.
  ReadyPieces unfinished_;
  std::size_t offset_ = 0;
};

}  // namespace sightline
