#include "server/streaming/object_store.h"

#include "common/polygon_codec.h"

namespace sightline {

ObjectStore::ObjectStore(const Scene& scene, ReadMesh read_encoded_mesh, std::size_t cache_bytes)
    : scene_(scene), read_encoded_mesh_(std::move(read_encoded_mesh)), cache_(cache_bytes) {}

void ObjectStore::load(ObjectId id, wire::Object& message) {
  if (const wire::Object* cached = cache_.find(id)) {
    message = *cached;
    return;
  }
  message.set_id(index_of(id));
  message.set_mesh(read_encoded_mesh_(id));
  for (const Occluder& occluder : scene_[id].occluders) {
    wire::Solid& solid = *message.add_solids();
    solid.set_footprint(encode_polygon(occluder.footprint));
    solid.set_bottom_mm(to_grid(occluder.bottom));
    solid.set_top_mm(to_grid(occluder.top));
  }
  constexpr std::size_t kBytesPerPart = 128;  // Protobuf's own allocations.
  cache_.insert(id, message, message.ByteSizeLong() + kBytesPerPart * (1 + message.solids_size()));
}

}  // namespace sightline
