#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/smart_ptr/intrusive_ptr.hpp>
#include <boost/smart_ptr/intrusive_ref_counter.hpp>

#include <deque>
#include <unordered_map>

#include "common/lru_cache.h"
#include "server/streaming/cache/ready_piece.h"

namespace sightline {

/// The pieces of a PartKey, in order of LOD. They are shared within one thread only.
struct ReadyPart : boost::intrusive_ref_counter<ReadyPart, boost::thread_unsafe_counter> {
  /// Since the cache last thought of dropping it.
  bool was_used = false;
  boost::container::small_vector<ReadyPiece, 1> pieces;
};
using ReadyPieces = boost::intrusive_ptr<ReadyPart>;

/// Keeps the pieces that are in use, within a number of bytes. A joining client looks up thousands,
/// and the time goes on waiting for memory. So they are found by index, and a use only sets a flag,
/// which buys a second chance when room is needed (Corbató 1968).
class PieceCache {
 public:
  explicit PieceCache(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  /// Null if it is absent.
  ReadyPart* find(const PartKey& part, CacheUse use);
  /// Not for a texture.
  void prefetch(const PartKey& part);
  void insert(const PartKey& part, const ReadyPieces& pieces, CacheUse use);

 private:
  ReadyPieces& slot_of(const PartKey& part);

  std::size_t capacity_bytes_;
  std::size_t size_bytes_ = 0;
  /// By index, for each kind of part and of node.
  std::array<std::vector<ReadyPieces>, 16> tables_;
  /// By key. Few of a texture's LODs are ever in use.
  std::unordered_map<std::uint64_t, ReadyPieces> textures_;
  /// The first is the next to be thought of.
  std::deque<PartKey> queue_;
};

}  // namespace sightline
