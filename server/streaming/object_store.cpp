#include "server/streaming/object_store.h"

#include "common/polygon_codec.h"

namespace sightline {

ObjectStore::ObjectStore(ReadMesh read_encoded_mesh, std::size_t cache_bytes)
    : read_encoded_mesh_(std::move(read_encoded_mesh)), cache_(cache_bytes) {}

void ObjectStore::append(const Scene& scene, ObjectId id, Form form, std::string& objects) {
  const std::uint64_t key = static_cast<std::uint64_t>(form) << 32 | index_of(id);
  if (const std::string* cached = cache_.find(key)) {
    objects += *cached;
    return;
  }
  wire::Objects one;
  wire::Object& object = *one.add_objects();
  object.set_id(index_of(id));
  object.set_mesh(read_encoded_mesh_(id, form == Form::kCoarse ? Level::kCoarse : Level::kFull));
  if (form == Form::kCoarse)
    object.set_coarse_error_mm(static_cast<std::uint32_t>(to_grid(scene[id].coarse->error_m)));
  object.set_is_detail(form == Form::kDetail);
  object.set_is_ground(form != Form::kDetail && scene[id].kind == ObjectKind::kGround);
  for (const Occluder& occluder : scene[id].occluders) {
    if (object.is_detail() || object.is_ground()) break;
    wire::Solid& solid = *object.add_solids();
    solid.set_footprint(encode_polygon(occluder.footprint));
    solid.set_bottom_mm(to_grid(occluder.bottom));
    solid.set_top_mm(to_grid(occluder.top));
  }
  const std::string bytes = one.SerializeAsString();
  objects += bytes;
  cache_.insert(key, bytes, bytes.size());
}

}  // namespace sightline
