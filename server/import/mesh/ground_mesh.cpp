#include "server/import/mesh/ground_mesh.h"

#include <algorithm>
#include <map>

#include "server/import/mesh/mesh_builder.h"
#include "server/import/region.h"
#include "server/import/seating.h"

namespace sightline {
namespace {

bool outline_crosses(const Polygon& polygon, const Rect& rect) {
  const Vec2 half = rect.size() / 2.0;
  bool crosses = false;
  for_each_edge(polygon, [&](const Vec2& a, const Vec2& b) {
    const Vec2 edge = b - a;
    crosses = crosses || (rect.overlaps({glm::min(a, b), glm::max(a, b)}) &&
                          std::abs(cross(edge, rect.centre() - a)) <=
                              half.x * std::abs(edge.y) + half.y * std::abs(edge.x));
  });
  return crosses;
}

/// Along the lines of a quadtree, so that every tile fits in one of the squares of the land.
void subdivide(GroundTile tile, double largest_m, const std::optional<Imagery>& imagery,
               std::vector<GroundTile>& tiles) {
  std::erase_if(tile.patches, [&](const GroundPatch* patch) {
    if (outline_crosses(patch->area, tile.area)) return false;
    if (contains(patch->area, tile.area.centre())) {
      tile.background = std::min(tile.background, patch->surface);
    }
    return true;
  });
  std::erase_if(tile.patches,
                [&](const GroundPatch* patch) { return patch->surface >= tile.background; });

  constexpr double kMostTexelsEachSide = 512;
  const bool is_photographed = imagery && imagery->extent.overlaps(tile.area);
  const double bare_limit_m = std::clamp(
      is_photographed ? kMostTexelsEachSide * imagery->texel_m : kInfinity, kTileSizeM, largest_m);
  const int axis = tile.area.size().x >= tile.area.size().y ? 0 : 1;
  const double length = tile.area.size()[axis];
  if (length <= (tile.patches.empty() ? bare_limit_m : kTileSizeM)) {
    tiles.push_back(std::move(tile));
    return;
  }
  GroundTile second = tile;
  tile.area.max[axis] = second.area.min[axis] +=
      kTileSizeM * std::exp2(std::ceil(std::log2(length / kTileSizeM) - 1e-9) - 1);
  subdivide(std::move(tile), largest_m, imagery, tiles);
  subdivide(std::move(second), largest_m, imagery, tiles);
}

}  // namespace

Paint paint_of(Surface surface) {
  switch (surface) {
    case Surface::kMarking:
      return Paint::hex(0xdedcd2);
    case Surface::kRoad:
      return Paint::hex(0x5f6063);
    case Surface::kPath:
      return Paint::hex(0xbdb096);
    case Surface::kPavement:
      return Paint::hex(0xa9a59d);
    case Surface::kRail:
      return Paint::hex(0x756c64);
    case Surface::kWater:
      return Paint::hex(0x35687a, Material::kWater);
    case Surface::kGrass:
      return Paint::hex(0x748f4f);
    case Surface::kWood:
      return Paint::hex(0x586f42);
    case Surface::kPlaza:
      return Paint::hex(0xbcb09c);
    case Surface::kScanned:
    case Surface::kEarth:
      break;
  }
  return Paint::hex(0x9d9a8c);
}

std::vector<GroundTile> tile_ground(const CityPlan& plan, const Rect& area) {
  GroundTile all{{glm::floor(area.min / kTileSizeM) * kTileSizeM,
                  glm::ceil(area.max / kTileSizeM) * kTileSizeM}};
  for (const GroundPatch& patch : plan.ground) all.patches.push_back(&patch);
  std::vector<GroundTile> tiles;
  constexpr double kMostSamplesEachSide = 16;
  const Terrain* terrain = plan.drawn_ground().terrain;
  subdivide(std::move(all),
            terrain != nullptr ? std::max(kMostSamplesEachSide * terrain->spacing, kTileSizeM)
                               : kInfinity,
            plan.imagery, tiles);
  return tiles;
}

Mesh ground_mesh(const CityPlan& plan, const GroundTile& tile) {
  MeshBuilder mesh;
  const double z = plan.info.ground_z - plan.ground_drop;
  const auto pave = [&](const Region& region, Surface surface) {
    for (const auto& [a, b, c] : region.triangles())
      mesh.face({{a, z}, {b, z}, {c, z}}, paint_of(surface));
  };

  const Polygon square{corners_of(tile.area)};
  std::map<Surface, std::vector<Region>> layers;
  for (const GroundPatch* patch : tile.patches) layers[patch->surface].emplace_back(patch->area);

  Region bare(square);
  for (auto& [surface, regions] : layers) {
    const Region layer = Region::rough_union_of(std::move(regions), tile.area.grown(1));
    pave(layer.intersection(bare), surface);
    bare = bare.minus(layer);
  }
  pave(bare, tile.background == Surface::kEarth ? plan.bare_ground : tile.background);
  return std::move(mesh).finish();
}

}  // namespace sightline
