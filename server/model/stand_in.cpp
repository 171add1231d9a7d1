#include "server/model/stand_in.h"

#include <array>
#include <set>

namespace sightline {
namespace {

/// Seen from both sides, so that a walker who is inside it sees no hole either.
constexpr Paint kGrey = Paint::hex(0x9a9a9a, Material::kSheet);

/// Its two triangles share the first corner and the third.
void add_quad(Mesh& mesh, const std::array<Vec3, 4>& corners) {
  const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
  for (const Vec3& corner : corners) mesh.vertices.push_back({to_grid(corner), kGrey});
  for (const std::uint32_t i : {0, 1, 2, 0, 2, 3}) mesh.indices.push_back(first + i);
}

/// Cut at the y of every corner, a footprint falls into trapezoids.
void add_lids(Mesh& mesh, const Prism& prism) {
  std::set<double> cuts;
  for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2&) { cuts.insert(a.y); });
  for (auto cut = cuts.begin(); std::next(cut) != cuts.end(); ++cut) {
    const double south = *cut;
    const double north = *std::next(cut);
    std::vector<Vec2> sides;  // Each edge's x at the south, and at the north.
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      if (std::min(a.y, b.y) <= south && std::max(a.y, b.y) >= north)
        sides.push_back(a.x + (b.x - a.x) * (Vec2{south, north} - a.y) / (b.y - a.y));
    });
    std::ranges::sort(sides, {}, [](const Vec2& side) { return side[0] + side[1]; });
    for (std::size_t i = 1; i < sides.size(); i += 2) {
      std::array<Vec3, 4> lid{{{sides[i - 1][0], south, prism.bottom},
                               {sides[i][0], south, prism.bottom},
                               {sides[i][1], north, prism.bottom},
                               {sides[i - 1][1], north, prism.bottom}}};
      add_quad(mesh, {lid[3], lid[2], lid[1], lid[0]});
      for (Vec3& corner : lid) corner.z = prism.top_at(corner);
      add_quad(mesh, lid);
    }
  }
}

Mesh solid_of(const std::vector<Prism>& prisms) {
  Mesh mesh;
  for (const Prism& prism : prisms) {
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      add_quad(
          mesh,
          {{{a, prism.bottom}, {b, prism.bottom}, {b, prism.top_at(b)}, {a, prism.top_at(a)}}});
    });
    add_lids(mesh, prism);
  }
  return mesh;
}

/// On hills it has the terrain's own triangles, so it meets its neighbours and covers its
/// occluders.
Mesh land_of(const Box& bounds, const Ground& ground) {
  const Rect area = plan(bounds);
  const glm::ivec2 count =
      ground.terrain != nullptr
          ? glm::clamp(glm::ivec2(glm::round(area.size() / ground.terrain->spacing)), 1, 256)
          : glm::ivec2(1);
  const auto at = [&](int x, int y) {
    const Vec2 p = area.min + area.size() * Vec2{x, y} / Vec2(count);
    return Vec3(p, std::clamp(ground.height_at(p), bounds.min.z, bounds.max.z));
  };
  Mesh mesh;
  for (int y = 0; y < count.y; ++y) {
    for (int x = 0; x < count.x; ++x)
      add_quad(mesh, {at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)});
  }
  return mesh;
}

/// Trapezoids can number a quarter of the square of the corners.
bool is_simple(const std::vector<Prism>& prisms) {
  constexpr std::size_t kMostSquares = 200'000;
  std::size_t squares = 0;
  for (const Prism& prism : prisms) {
    std::size_t corners = 0;
    for (const Ring& ring : prism.footprint) corners += ring.size();
    squares += corners * corners;
  }
  return squares > 0 && squares <= kMostSquares;
}

}  // namespace

Mesh stand_in_for(const Object& object, const Ground& ground, bool is_in_a_shell) {
  if (object.kind == ObjectKind::kGround) return land_of(object.bounds, ground);
  if (!is_in_a_shell && object.has_solid() && is_simple(object.occluders))
    return solid_of(object.occluders);
  if (is_simple(object.envelope)) return solid_of(object.envelope);
  return solid_of({{{corners_of(plan(object.bounds))}, object.bounds.min.z, object.bounds.max.z}});
}

}  // namespace sightline
