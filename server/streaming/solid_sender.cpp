#include "server/streaming/solid_sender.h"

namespace sightline {

Outgoing SolidSender::next(const Scene& scene, const ClientMemory& memory, const Vec2& eye,
                           double reach_m, std::size_t batch_bytes) {
  if (reach_m_ - glm::distance(eye, centre_) < 0.75 * reach_m) {
    centre_ = eye;
    reach_m_ = reach_m;
    checked_with_ = 0;
    waiting_ = scene.near({eye, eye}, reach_m);
    std::erase_if(waiting_, [&](ObjectId id) {
      return scene[id].occluders.empty() || scene[id].kind == ObjectKind::kGround ||
             sent_.contains(id);
    });
    waiting_.shrink_to_fit();
  }
  if (checked_with_ == memory.node_count()) return std::nullopt;

  wire::ServerMessage message;
  std::size_t bytes = 0;
  std::erase_if(waiting_, [&](ObjectId id) {
    if (bytes >= batch_bytes || !memory.holds(id)) return false;
    wire::Object& entry = *message.mutable_solids()->add_objects();
    entry.set_id(index_of(id));
    add_solids(scene[id], entry);
    bytes += entry.ByteSizeLong();
    return sent_.insert(id);
  });
  if (bytes < batch_bytes) checked_with_ = memory.node_count();
  return bytes > 0 ? Outgoing(message.SerializeAsString()) : std::nullopt;
}

void SolidSender::forget(const IdSet& nodes) {
  for (const ObjectId id : nodes) sent_.erase(id);
  reach_m_ = 0;
}

}  // namespace sightline
