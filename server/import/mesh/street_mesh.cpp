#include "server/import/mesh/street_mesh.h"

#include "server/import/mesh/mesh_builder.h"
#include "server/import/models/height_field.h"
#include "server/import/region.h"

namespace sightline {
namespace {

Rect at_point(const Vec2& p) {
  return {p, p};
}

/// Without its far edges, which are the next tile's.
bool owns(const GroundTile& tile, const Vec2& p) {
  return p.x < tile.area.max.x && p.y < tile.area.max.y;
}

/// Those of one length and direction are copies of each other.
void add_stripe(MeshBuilder& mesh, const Stripe& stripe, double lift) {
  const Vec3 way = stripe.to - stripe.from;
  const Vec3 side{snap(stripe.width / 2 * left_of(glm::normalize(Vec2(way)))), 0};
  MeshBuilder part;
  part.face({-side, way - side, way + side, side}, stripe.paint);
  mesh.stamp(std::move(part).finish(), stripe.from + Vec3{0, 0, lift});
}

Mesh lamp_mesh(double height) {
  constexpr Paint kIron = Paint::hex(0x3c4246);
  constexpr std::array<Vec2, 3> kWays{{{1, 0}, {-0.5, 0.866}, {-0.5, -0.866}}};
  MeshBuilder mesh;
  for (std::size_t i = 0; i < kWays.size(); ++i) {
    const Vec2& a = kWays[i];
    const Vec2& b = kWays[(i + 1) % kWays.size()];
    mesh.face({{0.09 * a, 0}, {0.09 * b, 0}, {0.04 * b, height - 0.5}, {0.04 * a, height - 0.5}},
              kIron);
    mesh.face({{0.04 * a, height - 0.5},
               {0.04 * b, height - 0.5},
               {0.22 * b, height - 0.1},
               {0.22 * a, height - 0.1}},
              Paint::hex(0xf0ecd8));
    mesh.face({{0.22 * a, height - 0.1}, {0.22 * b, height - 0.1}, {0, 0, height}}, kIron);
  }
  return std::move(mesh).finish();
}

/// The edges of the roads that have a pavement beyond them, with the road on their left.
std::vector<std::array<Vec2, 2>> kerb_lines(const GroundTile& tile) {
  std::vector<Region> roads;
  for (const GroundPatch* patch : tile.patches) {
    if (patch->surface == Surface::kRoad) roads.emplace_back(patch->area);
  }
  const auto surface_at = [&](const Vec2& p) {
    Surface surface = tile.background;
    for (const GroundPatch* patch : tile.patches) {
      if (patch->surface < surface && contains(patch->area, p)) surface = patch->surface;
    }
    return surface;
  };
  std::vector<std::array<Vec2, 2>> lines;
  if (roads.empty()) return lines;
  const Region all =
      Region::union_of(std::move(roads)).intersection(Region({corners_of(tile.area)}));
  for (const Polygon& polygon : all.simplified(0.08).polygons()) {
    for_each_edge(polygon, [&](const Vec2& from, const Vec2& to) {
      const Vec2 beyond = (from + to) / 2.0 - 0.5 * left_of(glm::normalize(to - from));
      if (!tile.area.contains(beyond)) return;
      if (const Surface surface = surface_at(beyond);
          surface == Surface::kPavement || surface == Surface::kPath)
        lines.push_back({from, to});
    });
  }
  return lines;
}

/// The pavement is no higher than the road, so a kerb has a face towards the road and slopes back.
void add_kerbs(MeshBuilder& mesh, const GroundTile& tile, const CityPlan& plan) {
  constexpr Paint kGranite = Paint::hex(0xc3c0b9, Material::kMatte);
  constexpr Vec3 kHeight{0, 0, 0.13};
  const Ground ground = plan.drawn_ground();
  for (const auto& [from, to] : kerb_lines(tile)) {
    if (plan.imagery && plan.imagery->extent.contains(from)) continue;
    const Vec2 back = -0.2 * left_of(glm::normalize(to - from));
    const auto at = [&](const Vec2& p) { return Vec3(p, ground.height_at(p)); };
    for_each_part(
        {from, 0}, {to, 0}, ground.terrain != nullptr ? ground.terrain->spacing / 2 : kInfinity,
        [&](const Vec2& a, const Vec2& b) {
          if (plan.info.ground().height_at(a) > at(a).z + 0.04) return;  // A model has the ground.
          mesh.face({at(b), at(a), at(a) + kHeight, at(b) + kHeight}, kGranite);
          mesh.face({at(b) + kHeight, at(a) + kHeight, at(a + back), at(b + back)}, kGranite);
        });
  }
}

}  // namespace

StreetMeshes::StreetMeshes(const CityPlan& plan)
    : plan_(plan),
      stripes_(plan.stripes,
               [](const Stripe& stripe) { return at_point((stripe.from + stripe.to) / 2.0); }),
      lamps_(plan.lamps, [](const Lamp& lamp) { return at_point(lamp.foot); }) {}

Mesh StreetMeshes::of(const GroundTile& tile, StreetDetail detail) const {
  MeshBuilder mesh;
  if (detail == StreetDetail::kLamps) {
    for (const std::uint32_t i : lamps_.near(tile.area)) {
      const Lamp& lamp = plan_.lamps[i];
      if (owns(tile, lamp.foot)) mesh.stamp(lamp_mesh(lamp.height), lamp.foot);
    }
    return std::move(mesh).finish();
  }
  for (const std::uint32_t i : stripes_.near(tile.area)) {
    const Stripe& stripe = plan_.stripes[i];
    // Over the roads that are draped on a terrain, and rails over paint.
    const double lift =
        (plan_.info.terrain ? 0.07 : 0.02) + (stripe.kind == Stripe::Kind::kRail ? 0.02 : 0);
    if (owns(tile, (stripe.from + stripe.to) / 2.0) &&
        (stripe.kind == Stripe::Kind::kCrossing) == (detail == StreetDetail::kCrossings))
      add_stripe(mesh, stripe, lift);
  }
  if (detail == StreetDetail::kLines && plan_.has_kerbs) add_kerbs(mesh, tile, plan_);
  return std::move(mesh).finish();
}

}  // namespace sightline
