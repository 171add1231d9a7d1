#include "server/import/mesh/terrain_mesh.h"

#include <algorithm>

#include "common/geometry/convex.h"
#include "server/import/mesh/mesh_builder.h"

namespace sightline {
namespace {

struct Cells {
  glm::ivec2 first;
  glm::ivec2 stop;
};

Cells cells_under(const Terrain& terrain, const Rect& area) {
  const auto place = [&](const Vec2& p) { return (p - terrain.origin) / terrain.spacing; };
  return {glm::max(glm::ivec2(glm::floor(place(area.min) + 1e-9)), 0),
          glm::min(glm::ivec2(glm::ceil(place(area.max) - 1e-9)), terrain.count - 1)};
}

/// Calls `visit(a, b, c)`, anticlockwise, with the lattice points of each triangle.
template <typename Visit>
void for_each_triangle(const Cells& cells, const Visit& visit) {
  for (int y = cells.first.y; y < cells.stop.y; ++y) {
    for (int x = cells.first.x; x < cells.stop.x; ++x) {
      visit(glm::ivec2{x, y}, glm::ivec2{x + 1, y}, glm::ivec2{x + 1, y + 1});
      visit(glm::ivec2{x, y}, glm::ivec2{x + 1, y + 1}, glm::ivec2{x, y + 1});
    }
  }
}

void add_steps(const Terrain& terrain, const Rect& square, double floor_z,
               std::vector<Occluder>& steps) {
  const double smallest = terrain.spacing <= 12.5 ? 25 : 4 * terrain.spacing;
  const double overlap = std::max(4.0, smallest / 8);
  constexpr double kFlatEnoughM = 3;
  const Rect grown{glm::max(square.min - overlap, terrain.extent().min),
                   glm::min(square.max + overlap, terrain.extent().max)};
  const auto [lowest, highest] = terrain.range_over(grown);
  if (highest - lowest < kFlatEnoughM || std::max(square.size().x, square.size().y) <= smallest) {
    steps.push_back({{corners_of(grown)}, floor_z, snap(lowest - 0.001)});
    return;
  }
  for (const Vec2& corner : corners_of(square))
    add_steps(terrain, bounds_of({corner, square.centre()}), floor_z, steps);
}

}  // namespace

Mesh terrain_mesh(const Terrain& terrain, const Rect& area, Paint paint, double floor_z) {
  const auto corner = [&](const glm::ivec2& at) {
    // Hollows are darker than brows, which shows the lie of the land under any light.
    const Vec3 p = terrain.sample(at.x, at.y);
    if (paint.material == Material::kWater) return MeshBuilder::Corner{p, paint};
    double around = 0;
    for (const Vec2& q : corners_of(Rect{p, p}.grown(std::max(60.0, 2 * terrain.spacing))))
      around += terrain.height_at(q) / 4;
    return MeshBuilder::Corner{
        p, paint.shaded(
               1 + 0.05 * std::round(std::clamp(
                              (p.z - around) / std::max(1.0, terrain.spacing / 30), -3.0, 3.0)))};
  };
  const auto is_on_rim = [&](const glm::ivec2& a, const glm::ivec2& b) {
    return (a.x == b.x && (a.x == 0 || a.x == terrain.count.x - 1)) ||
           (a.y == b.y && (a.y == 0 || a.y == terrain.count.y - 1));
  };
  MeshBuilder mesh;
  for_each_triangle(cells_under(terrain, area),
                    [&](const glm::ivec2& a, const glm::ivec2& b, const glm::ivec2& c) {
                      mesh.face({corner(a), corner(b), corner(c)});
                      for (const auto& [from, to] : {std::pair{a, b}, {b, c}, {c, a}}) {
                        if (!is_on_rim(from, to)) continue;
                        const Vec3 p = corner(from).position;
                        const Vec3 q = corner(to).position;
                        mesh.face({p, {Vec2(p), floor_z}, {Vec2(q), floor_z}, q}, kBareEarth);
                      }
                    });
  return std::move(mesh).finish();
}

void drape(Mesh& mesh, const Mesh& flat, Paint bare, const Terrain& terrain) {
  constexpr double kLiftM = 0.03;
  MeshBuilder draped;
  const auto lift = [&](const Vec2& p) { return Vec3(p, terrain.height_at(p) + kLiftM); };
  const auto place = [&](const glm::ivec2& at) { return Vec2(terrain.sample(at.x, at.y)); };
  for (std::size_t t = 0; t < flat.triangle_count(); ++t) {
    const Paint paint = flat.corner(t, 0).paint;
    if (paint == bare) continue;
    Ring triangle;
    for (int i = 0; i < 3; ++i) triangle.emplace_back(to_metres(flat.corner(t, i).position));
    for_each_triangle(cells_under(terrain, bounds_of(triangle)),
                      [&](const glm::ivec2& a, const glm::ivec2& b, const glm::ivec2& c) {
                        Ring part = triangle;
                        for (const auto& [from, to] : {std::pair{a, b}, {b, c}, {c, a}})
                          part = keep_left(part, Line::through(place(from), place(to)));
                        for (std::size_t i = 2; i < part.size(); ++i)
                          draped.face({lift(part[0]), lift(part[i - 1]), lift(part[i])}, paint);
                      });
  }
  mesh.append(std::move(draped).finish());
}

std::vector<Occluder> terrain_occluders(const Terrain& terrain, const Rect& area, double floor_z) {
  std::vector<Occluder> steps;
  add_steps(terrain, area, floor_z, steps);
  return steps;
}

Prism sloping_envelope(const Terrain& terrain, const Rect& area, const Mesh& mesh) {
  Prism prism{{corners_of(area)}, mesh.bounds().min.z};
  for (const Vec2& corner : prism.footprint[0])
    prism.rise +=
        terrain.height_at(corner) * glm::sign(corner - area.centre()) / (2.0 * area.size());
  double top = -kInfinity;
  for (const Vertex& vertex : mesh.vertices)
    top = std::max(top, to_metres(vertex.position.z) - prism.top_at(to_metres(vertex.position)));
  prism.top = snap(top + 0.001);
  return prism;
}

}  // namespace sightline
