#include "server/import/mesh/building_mesh.h"

#include <algorithm>

#include "common/geometry/convex.h"
#include "server/import/mesh/facade.h"
#include "server/import/mesh/roof_mesh.h"
#include "server/import/region.h"
#include "server/scene/party_walls.h"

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
               const Roof& roof, const Style& style) {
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
    for (const auto& [a, b, c] : triangles)
      mesh.face({{a, top}, {b, top}, {c, top}}, style.flat_roof);
    if (roof.rise > 0 && roof.shape != RoofShape::kPitched)
      add_roof(mesh, footprint, top, roof, style.tiles, style.wall);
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

std::vector<Wall> walls_of(const Building& building, const Polygon& footprint,
                           std::span<const CoveredWall> covered, double ground_z) {
  const double bottom = ground_z + building.bottom;
  std::vector<Wall> walls;
  for_each_edge(footprint, [&](const Vec2& from, const Vec2& to) {
    const auto cover = std::ranges::find_if(
        covered, [&](const CoveredWall& wall) { return wall.from == from && wall.to == to; });
    walls.push_back({from, to, bottom, ground_z + building.top,
                     cover == covered.end() ? bottom : ground_z + cover->up_to});
  });
  return walls;
}

}  // namespace

std::vector<std::vector<CoveredWall>> find_covered_walls(std::span<const Building> buildings) {
  std::vector<const Polygon*> footprints;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < buildings.size(); ++i) {
    if (buildings[i].bottom > 0) continue;
    for (const Polygon& footprint : buildings[i].footprints) {
      footprints.push_back(&footprint);
      owners.push_back(i);
    }
  }
  std::vector<std::vector<CoveredWall>> covered(buildings.size());
  for (const SharedEdge& edge : find_party_walls(footprints)) {
    const Building& neighbour = buildings[owners[edge.right]];
    covered[owners[edge.left]].push_back({edge.from, edge.to,
                                          neighbour.top + neighbour.roof.rise + neighbour.ground -
                                              buildings[owners[edge.left]].ground});
  }
  return covered;
}

Mesh building_mesh(const Building& building, std::span<const CoveredWall> covered, double ground_z,
                   bool with_facades) {
  const Style style = Style::of(building);
  MeshBuilder mesh;
  std::vector<Wall> walls;
  for (const Polygon& footprint : building.footprints) {
    const std::vector<Wall> own = walls_of(building, footprint, covered, ground_z);
    add_solid(mesh, footprint, own, building.roof, style);
    walls.insert(walls.end(), own.begin(), own.end());
  }
  if (with_facades) add_facades(mesh, walls, style);
  return std::move(mesh).finish();
}

std::vector<Occluder> building_occluders(const Building& building,
                                         std::span<const CoveredWall> covered, double ground_z) {
  const double bottom = snap(ground_z + building.bottom);
  std::vector<Occluder> occluders;
  for (const Polygon& footprint : building.footprints) {
    occluders.push_back({footprint, bottom, snap(ground_z + building.top)});
    std::optional<Ring> ridge =
        ridge_of(walls_of(building, footprint, covered, ground_z), footprint, building.roof);
    // Its corners and the mesh's are each rounded to the grid, so it keeps clear of the gables.
    constexpr double kClearanceM = 0.002;
    if (ridge) ridge = inset(*ridge, std::vector(ridge->size(), kClearanceM));
    if (!ridge) continue;
    for (Vec2& p : *ridge) p = snap(p);
    ridge->erase(std::unique(ridge->begin(), ridge->end()), ridge->end());
    if (ridge->size() < 3 || ridge->front() == ridge->back() || signed_area(*ridge) < 0.01)
      continue;
    occluders.push_back({.footprint = {*ridge},
                         .bottom = bottom,
                         .top = snap(ground_z + building.top + building.roof.rise),
                         .is_ridge = true});
  }
  return occluders;
}

}  // namespace sightline
