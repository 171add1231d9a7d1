#include "server/streaming/send/solid_queue.h"

#include "common/codec/polygon_codec.h"

namespace sightline {

void add_solids(const Object& object, wire::NearSolids::Object& message) {
  for (const Occluder& occluder : object.obstacles()) {
    if (occluder.is_ridge) continue;
    wire::Solid& solid = *message.add_solids();
    solid.set_footprint(encode_polygon(occluder.footprint));
    solid.set_bottom_mm(to_grid(occluder.bottom));
    solid.set_top_mm(to_grid(occluder.top));
  }
}

Outgoing SolidQueue::next(const Scene& scene, const Ledger& ledger, const Vec2& eye, double reach_m,
                          std::size_t batch_bytes) {
  if (reach_m_ - glm::distance(eye, centre_) < policy::kSolidCover * reach_m) {
    centre_ = eye;
    reach_m_ = reach_m;
    checked_with_ = 0;
    waiting_ = scene.near({eye, eye}, reach_m);
    std::erase_if(waiting_, [&](ObjectId id) {
      return scene[id].occluders.empty() || scene[id].kind == ObjectKind::kGround ||
             scene[id].dense || sent_.contains(id);
    });
    waiting_.shrink_to_fit();
  }
  if (checked_with_ == ledger.node_count()) return std::nullopt;

  wire::ServerMessage message;
  std::size_t bytes = 0;
  std::erase_if(waiting_, [&](ObjectId id) {
    if (bytes >= batch_bytes || !ledger.holds(id)) return false;
    wire::NearSolids::Object& entry = *message.mutable_solids()->add_objects();
    entry.set_id(index_of(id));
    add_solids(scene[id], entry);
    bytes += entry.ByteSizeLong();
    return sent_.insert(id);
  });
  if (bytes < batch_bytes) checked_with_ = ledger.node_count();
  return bytes > 0 ? Outgoing(message.SerializeAsString()) : std::nullopt;
}

Outgoing SolidQueue::next_of_scan(const Snapshot& city, const Vec3& eye, double reach_m) {
  const Scene& scene = city.scene();
  if (!scene.has_scan() ||
      glm::distance(eye, scan_centre_) < (1 - policy::kSolidCover) * policy::kScanSolidReachM)
    return std::nullopt;
  scan_centre_ = eye;
  wire::ServerMessage message;
  const auto add = [&](ObjectId id) -> wire::NearSolids::Object& {
    wire::NearSolids::Object& entry = *message.mutable_solids()->add_objects();
    entry.set_id(index_of(id));
    return entry;
  };
  for (const ObjectId id : sent_of_scan_.sorted()) {
    if (!scene[id].is_removed && scene[id].bounds.distance_to(eye) < 4 * reach_m) continue;
    sent_of_scan_.erase(id);
    add(id);
  }
  for (const ObjectId id : scene.near({eye, eye}, reach_m)) {
    if (!scene[id].dense || scene[id].bounds.distance_to(eye) > reach_m ||
        !sent_of_scan_.insert(id))
      continue;
    wire::NearSolids::Object& entry = add(id);
    add_solids(scene[id], entry);
    if (const auto& terrain = city.info().terrain)
      entry.set_ground(terrain->part_over(plan(scene[id].bounds)).encode());
  }
  return message.has_solids() ? Outgoing(message.SerializeAsString()) : std::nullopt;
}

void SolidQueue::forget(const IdSet& nodes) {
  for (const ObjectId id : nodes) {
    sent_.erase(id);
    sent_of_scan_.erase(id);
  }
  scan_centre_ = Vec3(kInfinity);
  reach_m_ = 0;
}

}  // namespace sightline
