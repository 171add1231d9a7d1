#pragma once

#include "server/streaming/plan/transfer.h"
#include "server/streaming/send/batch.h"
#include "server/streaming/send/detail_queue.h"

namespace sightline {

/// Chooses the bases of a set that one client lacks, the nearest first.
class BaseQueue {
 public:
  /// All four must outlive this.
  BaseQueue(const World& world, Ledger& ledger, PieceStore::Reader& reader, DetailQueue& details)
      : world_(world), ledger_(ledger), reader_(reader), details_(details) {}

  /// Adds the next of `transfer`, until one does not fit the budget or is being read.
  void fill(Batch& batch, Transfer& transfer, const Vec3& eye, Urgency urgency);

  /// Whether the last fill() stopped for the second reason.
  bool awaits_disk() const { return awaits_disk_; }

 private:
  std::vector<ObjectId> lacking(const IdSet& ids, const Vec3& eye) const;
  void fetch(std::span<const ObjectId> queue, Urgency urgency);

  const World& world_;
  Ledger& ledger_;
  PieceStore::Reader& reader_;
  DetailQueue& details_;
  bool awaits_disk_ = false;
};

}  // namespace sightline
