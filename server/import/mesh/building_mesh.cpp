#include "server/import/mesh/building_mesh.h"

#include <algorithm>

#include "common/geometry/convex.h"
#include "server/import/mesh/facade.h"
#include "server/import/mesh/roof_mesh.h"
#include "server/import/region.h"
#include "server/model/party_walls.h"

namespace sightline {
namespace {

/// The ridge of a pitched roof: the footprint with its free sides drawn in until they nearly meet.
/// Party walls stay where they are and become gables.
std::optional<Ring> ridge_of(std::span<const Wall> walls, const Polygon& footprint,
                             const Roof& roof) {
  if (roof.rise <= 0 || roof.shape != RoofShape::kPitched || footprint.size() != 1)
    return std::nullopt;
  constexpr double kLongestRunM = 6;
  for (int attempt = 0; attempt < 40; ++attempt) {
    std::vector<double> runs;
    for (const Wall& wall : walls) {
      runs.push_back(wall.is_free() ? kLongestRunM * std::pow(0.93, attempt) : 0);
    }
    if (auto ridge = inset(footprint.front(), runs)) return ridge;
  }
  return std::nullopt;
}

void add_solid(MeshBuilder& mesh, const Polygon& footprint, std::span<const Wall> walls,
               const Roof& roof, const Style& style, bool is_under_a_roof) {
  const double bottom = walls.front().bottom;
  const double top = walls.front().top;
  // Less of the sky reaches the foot of a wall; a darker paint there stands in for that.
  const Paint foot = style.wall.shaded(0.86);
  for (const Wall& wall : walls) {
    mesh.face({{{wall.from, top}, style.wall},
               {{wall.from, bottom}, foot},
               {{wall.to, bottom}, foot},
               {{wall.to, top}, style.wall}});
  }
  const std::vector<Triangle> triangles = triangulate(footprint);
  for (const auto& [a, b, c] : triangles) mesh.face({{c, bottom}, {b, bottom}, {a, bottom}}, foot);

  const std::optional<Ring> ridge = ridge_of(walls, footprint, roof);
  if (!ridge) {
    // Under open air, a floor between the two would make that air seem to be indoors.
    if (is_under_a_roof && !style.on_ground) return;
    for (const auto& [a, b, c] : triangles)
      mesh.face({{a, top}, {b, top}, {c, top}}, style.flat_roof);
    return;
  }
  const auto peak = [&](std::size_t i) {
    return Vec3((*ridge)[i % walls.size()], top + roof.rise);
  };
  for (std::size_t i = 0; i < walls.size(); ++i) {
    mesh.face({{walls[i].from, top}, {walls[i].to, top}, peak(i + 1), peak(i)},
              walls[i].is_free() ? style.tiles : style.wall);
    if (i >= 2) mesh.face({peak(0), peak(i - 1), peak(i)}, style.tiles);
  }
}

/// Calls `visit(footprint, bottom, top)` for the building itself, and then for its annexes.
template <typename Visit>
void for_each_solid(const Building& building, const Visit& visit) {
  for (const Polygon& footprint : building.footprints)
    visit(footprint, building.bottom, building.top);
  for (const auto& [footprints, bottom, top] : building.annexes) {
    for (const Polygon& footprint : footprints) visit(footprint, bottom, top);
  }
}

/// How high the building's own solids stand before one of its walls.
double own_cover_of(const Building& building, const Wall& wall) {
  double highest = -kInfinity;
  if (building.annexes.empty()) return highest;
  const Vec2 before = (wall.from + wall.to) / 2.0 + 0.05 * wall.outward();
  for_each_solid(building, [&](const Polygon& footprint, double /*bottom*/, double top) {
    if (top > highest && contains(footprint, before)) highest = top;
  });
  return highest;
}

std::vector<Wall> walls_of(const Building& building, const Block& heights, const Polygon& footprint,
                           std::span<const CoveredWall> covered, double ground_z) {
  std::vector<Wall> walls;
  for_each_edge(footprint, [&](const Vec2& from, const Vec2& to) {
    const auto cover = std::ranges::find_if(
        covered, [&](const CoveredWall& wall) { return wall.from == from && wall.to == to; });
    Wall wall{from, to, ground_z + heights.bottom, ground_z + heights.top};
    wall.hidden_to = ground_z + std::max(cover == covered.end() ? heights.bottom : cover->up_to,
                                         own_cover_of(building, wall));
    walls.push_back(wall);
  });
  return walls;
}

}  // namespace

std::vector<std::vector<CoveredWall>> find_covered_walls(std::span<const Building> buildings) {
  std::vector<const Polygon*> footprints;
  std::vector<std::size_t> owners;
  std::vector<double> tops;
  for (std::size_t i = 0; i < buildings.size(); ++i) {
    const Building& building = buildings[i];
    for_each_solid(building, [&](const Polygon& footprint, double bottom, double top) {
      if (bottom > 0) return;
      footprints.push_back(&footprint);
      owners.push_back(i);
      tops.push_back(top + (top == building.top ? building.roof.rise : 0) + building.ground);
    });
  }
  std::vector<std::vector<CoveredWall>> covered(buildings.size());
  for (const SharedEdge& edge : find_party_walls(footprints)) {
    const std::size_t owner = owners[edge.left];
    covered[owner].push_back({edge.from, edge.to, tops[edge.right] - buildings[owner].ground});
  }
  return covered;
}

Mesh building_mesh(const Building& building, std::span<const CoveredWall> covered, double ground_z,
                   bool with_facades) {
  const Style style = Style::of(building);
  const Roof& roof = building.roof;
  const bool has_shaped_roof = roof.rise > 0 && roof.shape != RoofShape::kPitched;
  MeshBuilder mesh;
  std::vector<Wall> walls;
  for_each_solid(building, [&](const Polygon& footprint, double bottom, double top) {
    std::vector<Wall> own = walls_of(building, {{}, bottom, top}, footprint, covered, ground_z);
    Style of_solid = style;
    of_solid.on_ground = bottom <= 0;
    add_solid(mesh, footprint, own, roof, of_solid, has_shaped_roof && top == building.top);
    // The storeys over a passage are in line with the others.
    for (Wall& wall : own) wall.bottom = ground_z + std::min(bottom, building.bottom);
    walls.insert(walls.end(), own.begin(), own.end());
  });
  if (has_shaped_roof) {
    for (const Polygon& outline :
         building.roof_outline.empty() ? building.footprints : building.roof_outline)
      add_roof(mesh, outline, ground_z + building.top, roof, style.tiles, style.wall);
  }
  if (with_facades && !building.is_blank) add_facades(mesh, walls, style);
  return std::move(mesh).finish();
}

std::vector<Occluder> building_occluders(const Building& building,
                                         std::span<const CoveredWall> covered, double ground_z) {
  std::vector<Occluder> occluders;
  for_each_solid(building, [&](const Polygon& footprint, double bottom, double top) {
    if (to_grid(bottom) > 0) return;
    occluders.push_back({footprint, snap(ground_z + bottom), snap(ground_z + top)});
    std::optional<Ring> ridge =
        ridge_of(walls_of(building, {{}, bottom, top}, footprint, covered, ground_z), footprint,
                 building.roof);
    // Its corners and the mesh's are each rounded to the grid, so it keeps clear of the gables.
    constexpr double kClearanceM = 0.002;
    if (ridge) ridge = inset(*ridge, std::vector(ridge->size(), kClearanceM));
    if (!ridge) return;
    for (Vec2& p : *ridge) p = snap(p);
    ridge->erase(std::unique(ridge->begin(), ridge->end()), ridge->end());
    if (ridge->size() < 3 || ridge->front() == ridge->back() || signed_area(*ridge) < 0.01) return;
    occluders.push_back({.footprint = {*ridge},
                         .bottom = snap(ground_z + bottom),
                         .top = snap(ground_z + top + building.roof.rise),
                         .is_ridge = true});
  });
  return occluders;
}

}  // namespace sightline
