#include "common/geometry/dense_mesh.h"

#include <algorithm>
#include <utility>

namespace sightline {

Projector::Direction Projector::direction_nearest(const Vec3& normal) {
  const double longest = std::max({std::abs(normal.x), std::abs(normal.y), std::abs(normal.z)});
  return longest > 0 ? Direction(glm::round(normal * (kReach / longest))) : Direction{0, 0, kReach};
}

Projector::Projector(const Direction& direction) : out(glm::normalize(Vec3(direction))) {
  right = Vec2(out) == Vec2(0) ? Vec3{1, 0, 0} : Vec3{glm::normalize(left_of(out)), 0};
  down = glm::cross(right, out);
}

Vec2 DenseMesh::texel_of(std::size_t corner, const Projector& projector) const {
  const Chart& own = chart(corner / 3);
  if (own.kind == Chart::Kind::kMapped) return Vec2(places[corner]) / (1.0 * kStepsEachTexel);
  const Vec3 way =
      Vec3(mesh.vertices[mesh.indices[corner]].position - origin) * (1000.0 / texel_micrometres);
  return Vec2(own.offset) + Vec2{glm::dot(way, projector.right), glm::dot(way, projector.down)};
}

DenseMesh DenseMesh::surface() const {
  DenseMesh part = *this;
  part.chart_of.clear();
  part.places.clear();
  std::vector<std::uint32_t> kept;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (chart(t).kind == Chart::Kind::kCore) continue;
    kept.push_back(t);
    part.chart_of.push_back(chart_of[t]);
    for (std::size_t i = 0; i < 3 && !places.empty(); ++i)
      part.places.push_back(places[std::size_t{3} * t + i]);
  }
  part.mesh = mesh.subset(kept);
  return part;
}

std::pair<Mesh, Skin> DenseMesh::skinned() const {
  constexpr std::uint32_t kNone = ~0U;
  constexpr int kMostTries = 16;
  std::vector<Projector> projectors;
  for (const Chart& own : charts)
    projectors.emplace_back(own.kind == Chart::Kind::kProjected ? own.direction : glm::ivec3(1));
  Mesh split;
  Skin skin{{}, std::vector(sides.size(), texture_id(0))};
  // Lists of the copies that each vertex has.
  std::vector<std::uint32_t> newest(mesh.vertices.size(), kNone);
  std::vector<std::uint32_t> older;
  for (std::size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    const Chart& own = chart(corner / 3);
    SkinVertex wanted;
    if (own.is_textured()) {
      const Vec2 uv = texel_of(corner, projectors[chart_of[corner / 3]]) * kUvUnits /
                      Vec2(sides[own.side].texture_size);
      wanted = {static_cast<std::uint8_t>(own.side + 1),
                glm::floor(glm::clamp(uv, -1.0 * kMaxUv, 1.0 * kMaxUv) + 0.5)};
    }
    const std::uint32_t index = mesh.indices[corner];
    std::uint32_t copy = newest[index];
    for (int tries = 0; copy != kNone && skin.vertices[copy] != wanted; ++tries)
      copy = tries < kMostTries ? older[copy] : kNone;
    if (copy == kNone) {
      copy = static_cast<std::uint32_t>(older.size());
      older.push_back(std::exchange(newest[index], copy));
      skin.vertices.push_back(wanted);
      Paint& paint = split.vertices.emplace_back(mesh.vertices[index]).paint;
      const Texel colour = own.is_textured() ? sides[own.side].colour : core_colour;
      if (!has_colours) paint = {colour.r, colour.g, colour.b, paint.material};
    }
    split.indices.push_back(copy);
  }
  return {std::move(split), std::move(skin)};
}

}  // namespace sightline
