#pragma once

#include "server/streaming/cache/bare_shape.h"
#include "server/streaming/cache/scene_dictionary.h"
#include "server/streaming/cache/shared_cache.h"
#include "server/streaming/policy.h"

namespace sightline {

/// Reads meshes and makes pieces of them, on a worker, for any number of PieceStores.
class PieceMaker {
 public:
  /// For each of some parts.
  using Made = std::vector<std::vector<ReadyPiece>>;

  /// `read_meshes` is called here too, for the dictionary. A cache pays only for several stores.
  PieceMaker(const Snapshot& city, ReadMeshes read_meshes, std::size_t cache_bytes = 0,
             std::size_t stores = 1);

  /// For Welcome.
  const std::string& encoded_dictionary() const { return encoded_dictionary_; }
  std::uint64_t dictionary_digest() const { return static_cast<std::uint64_t>(dictionary_digest_); }

  /// Throws what `read_meshes` throws.
  Made make(const Snapshot& city, std::span<const PartKey> parts, CacheUse use,
            const Checkpoint& checkpoint);

  /// Of dense nodes. The same goes for this.
  std::vector<SharedShape> shapes(const Snapshot& city, const IdSet& nodes,
                                  const Checkpoint& checkpoint);

 private:
  struct Kept {
    std::vector<ReadyPiece> pieces;
    /// How many stores may yet want them.
    std::size_t takers = 0;
  };

  void keep(const PartKey& part, const std::vector<ReadyPiece>& pieces, std::size_t takers,
            CacheUse use);

  std::size_t stores_;
  ReadMeshes read_meshes_;
  Dictionary dictionary_;
  std::string encoded_dictionary_ = dictionary_.encode();
  Digest dictionary_digest_ = extended(Digest::kOfNothing, encoded_dictionary_);
  SharedCache<std::uint64_t, Kept> cache_;
  SharedCache<std::uint32_t, SharedShape> shapes_{policy::kShapeCacheBytes};
};

}  // namespace sightline
