#include "client/core/floors.h"

namespace sightline {

std::optional<double> Floors::Facet::height_at(const Vec2& p) const {
  const auto& [a, b, c] = corners;
  const Vec3 weights{cross(Vec2(b) - p, Vec2(c) - p), cross(Vec2(c) - p, Vec2(a) - p),
                     cross(Vec2(a) - p, Vec2(b) - p)};
  const double total = weights.x + weights.y + weights.z;
  if (std::abs(total) < 1e-6 || glm::any(glm::lessThan(weights / total, Vec3(-1e-5))))
    return std::nullopt;
  return glm::dot(weights, Vec3{a.z, b.z, c.z}) / total;
}

Floors::Floor::Floor(const Delivery& delivery)
    : bounds(delivery.mesh.bounds()), is_ground(delivery.piece.is_floor) {
  // In plan. It leaves out sills and other trim, which are most of a facade.
  constexpr double kSmallestRoofM2 = 0.2;
  const Mesh& mesh = delivery.mesh;
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    const Paint paint = mesh.corner(t, 0).paint;
    if (!is_ground &&
        (std::abs(mesh.area_vector(t).z) < kSmallestRoofM2 || paint.material == Material::kFoliage))
      continue;
    const auto at = [&](int i) { return to_metres(mesh.corner(t, i).position) - bounds.min; };
    triangles.push_back({at(0), at(1), at(2)});
    materials.push_back(paint.material);
  }
  triangles.shrink_to_fit();
}

Floors::Facet Floors::Floor::facet(std::size_t triangle) const {
  const auto at = [&](int i) { return bounds.min + Vec3(triangles[triangle][i]); };
  return {{at(0), at(1), at(2)}, is_ground, materials[triangle]};
}

/// A base that has a skin is a scan's, which comes with a ground and solids of its own.
bool Floors::takes(const Delivery& delivery) {
  return delivery.piece.is_floor ||
         (delivery.piece.lod == 0 && !is_group(delivery.id) && delivery.skin.vertices.empty());
}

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
    if (!takes(delivery)) continue;
    if (Floor floor(delivery); !floor.triangles.empty())
      floors_.insert_or_assign(delivery.id, std::move(floor));
  }
}

std::optional<double> Floors::height_at(const Vec2& p, double limit) const {
  std::optional<double> highest;
  for (const auto& [id, ground] : scanned_) {
    // Whatever the limit, as only our own land is beneath it.
    if (ground.extent().contains(p)) return ground.height_at(p);
  }
  for (const auto& [id, floor] : floors_) {
    if (!floor.is_ground || !plan(floor.bounds).contains(p)) continue;
    for (std::size_t t = 0; t < floor.triangles.size(); ++t) {
      const Facet facet = floor.facet(t);
      const std::optional<double> z = facet.height_at(p);
      if (z && *z <= limit && z > highest && facet.normal().z > 0) highest = z;
    }
  }
  return highest;
}

std::vector<Floors::Facet> Floors::facets_near(const Rect& area, double lowest) const {
  const Box reach{{area.min, lowest}, {area.max, kInfinity}};
  std::vector<Facet> facets;
  for (const auto& [id, floor] : floors_) {
    if (!floor.bounds.overlaps(reach)) continue;
    for (std::size_t t = 0; t < floor.triangles.size(); ++t) {
      const Facet facet = floor.facet(t);
      Box bounds;
      for (const Vec3& corner : facet.corners) bounds.add(corner);
      if (bounds.overlaps(reach)) facets.push_back(facet);
    }
  }
  return facets;
}

}  // namespace sightline
