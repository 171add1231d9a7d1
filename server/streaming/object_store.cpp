#include "server/streaming/object_store.h"

#include "common/codec/polygon_codec.h"
#include "proto/wire.h"

namespace sightline {
namespace {

std::string serialised(const Object& object, FormOf which, std::string mesh) {
  wire::Objects one;
  wire::Object& message = *one.add_objects();
  message.set_id(index_of(which.id));
  message.set_mesh(std::move(mesh));
  if (which.form == Form::kCoarse)
    message.set_coarse_error_mm(static_cast<std::uint32_t>(to_grid(object.coarse->error_m)));
  message.set_is_detail(which.form == Form::kDetail);
  message.set_is_ground(which.form != Form::kDetail && object.kind == ObjectKind::kGround);
  for (const Occluder& occluder : object.occluders) {
    if (message.is_detail() || message.is_ground()) break;
    wire::Solid& solid = *message.add_solids();
    solid.set_footprint(encode_polygon(occluder.footprint));
    solid.set_bottom_mm(to_grid(occluder.bottom));
    solid.set_top_mm(to_grid(occluder.top));
  }
  return one.SerializeAsString();
}

}  // namespace

const Encoded* ObjectStore::Reader::find(FormOf wanted) {
  if (reading_ && reading_->is_ready()) take_in();
  const auto own = last_read_.find(wanted.key());
  return own != last_read_.end() ? &own->second : store_.cache_.find(wanted.key(), cache_use_);
}

void ObjectStore::Reader::take_in() {
  std::vector<Encoded> objects = reading_->take();
  reading_.reset();
  cache_use_ = account_.cache_use(store_.readers_.now());
  for (std::size_t i = 0; i < objects.size(); ++i) {
    store_.cache_.insert(asked_[i].key(), objects[i], objects[i].bytes.size(), cache_use_);
    last_read_.emplace(asked_[i].key(), std::move(objects[i]));
  }
  asked_ = std::vector<FormOf>();
}

void ObjectStore::Reader::fetch(std::vector<FormOf> wanted,
                                std::shared_ptr<const Snapshot> snapshot, Urgency urgency) {
  if (reading_ && std::ranges::count(asked_, wanted.front().key(), &FormOf::key) > 0)
    return reading_->hurry(urgency);

  // Of the last read, only what is still wanted is kept.
  auto earlier = std::exchange(last_read_, {});
  std::erase_if(wanted, [&](FormOf which) {
    if (auto entry = earlier.extract(which.key()))
      return last_read_.insert(std::move(entry)).inserted;
    return store_.cache_.find(which.key(), cache_use_) != nullptr;
  });
  asked_ = std::move(wanted);
  const auto read = [&read_meshes = store_.read_meshes_, snapshot = std::move(snapshot),
                     forms = asked_](const Checkpoint& checkpoint) {
    std::vector<Encoded> objects = read_meshes(*snapshot, forms, checkpoint);
    for (std::size_t i = 0; i < forms.size(); ++i)
      objects[i].bytes =
          serialised(snapshot->scene()[forms[i].id], forms[i], std::move(objects[i].bytes));
    return objects;
  };
  reading_.emplace(store_.readers_, account_, urgency, read, wake_);
}

}  // namespace sightline
