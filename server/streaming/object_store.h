#pragma once

#include <functional>
#include <string>

#include "common/lru_cache.h"
#include "proto/wire.h"
#include "server/scene/scene.h"

namespace sightline {

/// Objects as they go on the wire, read through a bounded cache that all clients share.
class ObjectStore {
 public:
  using ReadMesh = std::function<std::string(ObjectId)>;

  /// `scene` must outlive the store.
  ObjectStore(const Scene& scene, ReadMesh read_encoded_mesh, std::size_t cache_bytes);

  void load(ObjectId id, wire::Object& message);

 private:
  const Scene& scene_;
  ReadMesh read_encoded_mesh_;
  LruCache<ObjectId, wire::Object> cache_;
};

}  // namespace sightline
