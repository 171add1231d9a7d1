#pragma once

#include <functional>
#include <string>

#include "common/detail.h"
#include "common/lru_cache.h"
#include "proto/wire.h"
#include "server/scene/scene.h"

namespace sightline {

enum class Form {
  /// The full mesh, as all there is to the object.
  kWhole,
  kCoarse,
  /// The full mesh, after the coarse one.
  kDetail,
};

/// Objects as they go on the wire, read through a bounded cache that all clients share.
class ObjectStore {
 public:
  using ReadMesh = std::function<std::string(ObjectId, Level)>;

  ObjectStore(ReadMesh read_encoded_mesh, std::size_t cache_bytes);

  /// Appends a serialised wire::Objects that holds this one object. Protobuf messages merge by
  /// concatenation, so a batch costs no more than copying its bytes.
  void append(const Scene& scene, ObjectId id, Form form, std::string& objects);

 private:
  ReadMesh read_encoded_mesh_;
  LruCache<std::uint64_t, std::string> cache_;  // By form and id.
};

}  // namespace sightline
