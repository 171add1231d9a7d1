#include "client/core/floors.h"

namespace sightline {
namespace {

auto upward_triangles(const Mesh& mesh, const Vec3& origin) {
  std::vector<std::array<glm::vec3, 3>> triangles;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i).position) - origin; };
    if (glm::cross(at(1) - at(0), at(2) - at(0)).z > 1e-6)
      triangles.push_back({at(0), at(1), at(2)});
  }
  triangles.shrink_to_fit();
  return triangles;
}

}  // namespace

void Floors::apply(const Update& update) {
  if (update.starts_afresh()) *this = {};
  if (update.as<Welcome>() != nullptr) scanned_.clear();
  if (const auto* release = update.as<Release>()) {
    for (const ObjectId id : release->objects) {
      floors_.erase(id);
      scanned_.erase(id);
    }
  }
  if (const auto* near = update.as<NearSolids>()) {
    for (const auto& object : near->objects) scanned_.erase(object.first);
    scanned_.insert(near->grounds.begin(), near->grounds.end());
  }
  const auto* deliveries = update.as<Deliveries>();
  if (deliveries == nullptr) return;
  for (const Delivery& delivery : *deliveries) {
    if (!delivery.piece.is_floor) continue;
    const Rect bounds = plan(delivery.mesh.bounds());
    floors_[delivery.id] = {bounds, upward_triangles(delivery.mesh, Vec3(bounds.min, 0))};
  }
}

std::optional<double> Floors::height_at(const Vec2& p, double limit) const {
  std::optional<double> highest;
  for (const auto& [id, ground] : scanned_) {
    // Whatever the limit, as only our own land is beneath it.
    if (ground.extent().contains(p)) return ground.height_at(p);
  }
  for (const auto& [id, floor] : floors_) {
    if (!floor.bounds.contains(p)) continue;
    const Vec2 local = p - floor.bounds.min;
    for (const auto& [a, b, c] : floor.triangles) {
      const Vec3 weights{cross(Vec2(b) - local, Vec2(c) - local),
                         cross(Vec2(c) - local, Vec2(a) - local),
                         cross(Vec2(a) - local, Vec2(b) - local)};
      const double total = weights.x + weights.y + weights.z;
      if (glm::any(glm::lessThan(weights, Vec3(-1e-5 * total)))) continue;
      const double z = glm::dot(weights, Vec3{a.z, b.z, c.z}) / total;
      if (z <= limit && z > highest) highest = z;
    }
  }
  return highest;
}

}  // namespace sightline
