#pragma once

#include <unordered_map>

#include "server/streaming/cache/piece_cache.h"
#include "server/streaming/cache/piece_maker.h"
#include "server/streaming/compute/scheduler.h"

namespace sightline {

/// Pieces as they go on the wire. They come from a bounded cache that all clients share, or are
/// read and made by a Scheduler's worker. The store belongs to that scheduler's home thread, which
/// so never waits for the disk.
class PieceStore {
  using Made = PieceMaker::Made;

 public:
  /// What `maker` throws ends the client's connection.
  PieceStore(PieceMaker& maker, Scheduler& readers, std::size_t cache_bytes)
      : maker_(maker), readers_(readers), cache_(cache_bytes) {}

  /// For workers.
  PieceMaker& maker() const { return maker_; }

  /// For Welcome.
  const std::string& encoded_dictionary() const { return maker_.encoded_dictionary(); }
  std::uint64_t dictionary_digest() const { return maker_.dictionary_digest(); }

  /// One client's way in. It keeps what was last read for that client, so that nothing depends on
  /// the cache having room.
  class Reader {
   public:
    /// `wake` is called when a read is done.
    Reader(PieceStore& store, Scheduler::Task wake) : store_(store), wake_(std::move(wake)) {}

    /// Null unless it is at hand. Throws if a read has failed.
    ReadyPieces find(const PartKey& wanted);

    /// Has the processor load what a find() will soon need.
    void prefetch(const PartKey& wanted) { store_.cache_.prefetch(wanted); }

    /// Reads those of `wanted` that are still not at hand when its turn comes, as in a crowd others
    /// will have had many of them made by then. It replaces a request that is waiting; one that has
    /// begun is seen through, and the caller then asks again.
    void fetch(std::vector<PartKey> wanted, std::shared_ptr<const Snapshot> snapshot,
               Urgency urgency);

    /// The client needs nothing more for now.
    void let_go() { std::unordered_map<std::uint64_t, ReadyPieces>().swap(last_read_); }

   private:
    Scheduler::Work prepare();
    void take_in(std::span<const PartKey> parts, Made made);

    PieceStore& store_;
    Scheduler::Task wake_;
    Usage usage_;
    CacheUse cache_use_ = CacheUse::kRegular;
    std::vector<PartKey> asked_;
    std::shared_ptr<const Snapshot> snapshot_;
    std::optional<Scheduler::Job> reading_;
    std::exception_ptr failure_;
    std::unordered_map<std::uint64_t, ReadyPieces> last_read_;
  };

 private:
  PieceMaker& maker_;
  Scheduler& readers_;
  PieceCache cache_;
};

}  // namespace sightline
