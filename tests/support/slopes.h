#pragma once

#include "server/import/mesh/mesh_builder.h"
#include "server/import/region.h"
#include "tests/support/town.h"

namespace sightline {

/// Solid prisms as objects, each its own occluder and envelope.
inline std::vector<ObjectRecord> records_of(const std::vector<Prism>& prisms) {
  std::vector<ObjectRecord> records;
  for (const Prism& prism : prisms) {
    MeshBuilder builder;
    const auto top = [&](const Vec2& p) { return Vec3(p, prism.top_at(p)); };
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      builder.face({{a, prism.bottom}, {b, prism.bottom}, top(b), top(a)}, {});
    });
    for (const auto& [a, b, c] : triangulate(prism.footprint)) {
      builder.face({top(a), top(b), top(c)}, {});
      builder.face({{c, prism.bottom}, {b, prism.bottom}, {a, prism.bottom}}, {});
    }
    ObjectRecord& record = records.emplace_back(to_record(
        std::to_string(records.size()), ObjectKind::kBuilding, std::move(builder).finish()));
    record.object.occluders = record.object.envelope = {prism};
  }
  return records;
}

/// Triangles and boxes with slanting tops, scattered over a square about the origin, like the
/// "Random" scene of Bittner et al. Corners are whole metres and gradients are thousandths, so that
/// the meshes are exactly the prisms.
inline std::vector<Prism> slanting_prisms(int count, double side, Random& random) {
  std::vector<Prism> prisms;
  for (int i = 0; i < count; ++i) {
    const auto anywhere = [&](double reach) {
      return glm::round(Vec2{random.between(-reach, reach), random.between(-reach, reach)});
    };
    const Vec2 corner = anywhere(side / 2);
    Ring ring = corners_of({corner, corner + 9.0 + anywhere(7)});
    if (random.chance(0.5)) ring.pop_back();
    Prism& prism = prisms.emplace_back(Prism{{ring}, 0, 0, anywhere(300) / 1000.0});
    prism.top = std::round(random.between(1, 9) - prism.lowest_top());
  }
  return prisms;
}

}  // namespace sightline
