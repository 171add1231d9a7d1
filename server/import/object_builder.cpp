#include "server/import/object_builder.h"

#include <numeric>

#include "common/codec/mesh_codec.h"
#include "common/error.h"
#include "common/random.h"
#include "server/import/envelope.h"
#include "server/import/mesh/bridge_mesh.h"
#include "server/import/mesh/facade.h"
#include "server/import/mesh/model_facades.h"
#include "server/import/mesh/terrain_mesh.h"
#include "server/import/mesh/tree_mesh.h"
#include "server/import/models/coarse_model.h"
#include "server/import/models/model_envelope.h"
#include "server/import/seating.h"
#include "server/import/textures/synthetic.h"

namespace sightline {
namespace {

// About the size of what each coarse form leaves out: a window, a bough, a path.
constexpr double kFacadeErrorM = 1;
constexpr double kTreeErrorM = 0.8;
constexpr double kGroundErrorM = 2.5;

/// Unless it would save too little to be worth sending twice.
void add_coarse_form(ObjectRecord& record, const Mesh& mesh, double error_m,
                     double worthwhile_share = 0.5) {
  if (mesh.indices.empty() ||
      static_cast<double>(mesh.triangle_count()) > worthwhile_share * record.object.triangles)
    return;
  record.object.coarse = {static_cast<std::uint32_t>(mesh.vertices.size()),
                          static_cast<std::uint32_t>(mesh.triangle_count()),
                          static_cast<float>(error_m)};
  record.encoded_coarse_mesh = encode_mesh(mesh);
}

/// The paint that covers the most of a flat mesh.
Paint main_paint_of(const Mesh& flat) {
  std::vector<std::pair<Paint, double>> areas;
  for (std::size_t t = 0; t < flat.triangle_count(); ++t) {
    const auto at = [&](int i) { return Vec2(to_metres(flat.corner(t, i).position)); };
    auto entry =
        std::ranges::find(areas, flat.corner(t, 0).paint, &std::pair<Paint, double>::first);
    if (entry == areas.end()) entry = areas.insert(entry, {flat.corner(t, 0).paint, 0});
    entry->second += cross(at(1) - at(0), at(2) - at(0));
  }
  return std::ranges::max(areas, {}, &std::pair<Paint, double>::second).first;
}

/// `mesh` with `start` in place of as many of its first triangles.
Mesh beginning_with(Mesh start, const Mesh& mesh) {
  std::vector<std::uint32_t> rest(mesh.triangle_count() - start.triangle_count());
  std::iota(rest.begin(), rest.end(), start.triangle_count());
  start.append(mesh.subset(rest));
  return start;
}

}  // namespace

Dressed ObjectBuilder::dress_building(const Building& building,
                                      std::span<const CoveredWall> covered, MappedMesh surface,
                                      bool is_built) const {
  OwnPictures pictures;
  if (plan_.imagery && is_built) drape_roofs(*plan_.imagery, surface, false, pictures);
  if (detail_ == Detail::kTextured)
    invent_pictures(building, covered, plan_.info.ground_z + building.ground, surface, pictures);
  return dress(std::move(surface));
}

ObjectRecord ObjectBuilder::building(std::size_t index) const {
  Building building = plan_.buildings[index];
  const auto sink = [&](double& bottom) { bottom -= to_grid(bottom) <= 0 ? plan_.ground_drop : 0; };
  sink(building.bottom);
  for (Block& annex : building.annexes) sink(annex.bottom);
  const double ground = plan_.info.ground_z + building.ground;
  const bool with_facades = detail_ == Detail::kFacades;

  const auto mesh_of = [&](bool facades) {
    return building_mesh(building, covered_walls_[index], ground, facades);
  };
  // The skin is on the bare solid, so that facades can still come side by side.
  const Dressed solid = dress_building(building, covered_walls_[index], {mesh_of(false)}, true);
  const bool has_skin = !solid.mesh.indices.empty();
  Mesh mesh = with_facades ? mesh_of(true) : solid.plain;
  if (with_facades && has_skin) mesh = beginning_with(solid.plain, mesh);
  ObjectRecord record = to_record(building.name, ObjectKind::kBuilding, mesh);
  record.attributes = building.attributes;
  record.object.envelope = envelope_of(mesh, building.all_footprints(),
                                       with_facades && !building.is_blank ? kFacadeReachM : 0);
  if (mesh.triangle_count() > solid.plain.triangle_count())
    add_coarse_form(record, solid.plain, kFacadeErrorM, has_skin ? 1 : 0.5);
  const auto is_raised = [](const Block& annex) { return to_grid(annex.bottom) > 0; };
  if (record.object.coarse)
    record.object.coarse->lacks_only_facades = std::ranges::none_of(building.annexes, is_raised);
  record.object.occluders = building_occluders(building, covered_walls_[index], ground);
  solid.put_in(record);
  return record;
}

ObjectRecord ObjectBuilder::tree(const Tree& tree) const {
  const double ground = plan_.info.ground().height_at(tree.position);
  ObjectRecord record =
      to_record(tree.name, ObjectKind::kTree, tree_mesh(tree, ground, Level::kFull));
  add_coarse_form(record, tree_mesh(tree, ground, Level::kCoarse), kTreeErrorM);
  return record;
}

ObjectRecord ObjectBuilder::bridge(const Bridge& bridge) const {
  const Mesh mesh = bridge_mesh(bridge, plan_.drawn_ground());
  ObjectRecord record = to_record(bridge.name, ObjectKind::kGround, mesh);
  record.attributes = bridge.attributes;
  record.object.envelope = envelope_of(mesh);
  return record;
}

ObjectRecord ObjectBuilder::tile(const GroundTile& tile) const {
  const std::string name = fmt::format("ground/{:.0f}/{:.0f}", tile.area.min.x, tile.area.min.y);
  const Mesh flat = ground_mesh(plan_, tile);
  const Paint paint = main_paint_of(flat);
  OwnPictures pictures;
  // Under a photograph the bare land is enough. The map's roads are for those who take no textures.
  const auto dress_land = [&](Mesh land) {
    MappedMesh surface{std::move(land)};
    if (plan_.imagery) drape_tile(*plan_.imagery, tile.area, flat, surface, pictures);
    return dress(std::move(surface));
  };
  const auto record_of = [&](const Dressed& land, const Mesh& mapped, double worthwhile_share) {
    const bool has_skin = !land.mesh.indices.empty();
    const bool is_bare = has_skin && mapped.triangle_count() <= land.plain.triangle_count();
    ObjectRecord record = to_record(name, ObjectKind::kGround, is_bare ? land.plain : mapped);
    if (!is_bare)
      add_coarse_form(record, land.plain, kGroundErrorM, has_skin ? 1 : worthwhile_share);
    land.put_in(record);
    return record;
  };
  if (!plan_.info.terrain) {
    const auto at = [&](int corner) {
      return Vec3(corners_of(tile.area)[corner], flat.bounds().min.z);
    };
    MeshBuilder square;
    square.face({at(0), at(1), at(2), at(3)}, paint);
    return record_of(dress_land(std::move(square).finish()), flat, 0.1);
  }
  // Both levels have the same triangles for the land itself, so any two tiles fit.
  const Terrain& terrain = *plan_.drawn_ground().terrain;
  const double floor_z = plan_.info.ground_z - kTerrainWallM;
  // Open country is a patchwork, or nothing on it would show distance or speed.
  const bool is_field = tile.patches.empty() && plan_.models.empty() && !plan_.scan &&
                        paint.material != Material::kWater;
  const Paint field = paint.shaded(is_field ? Random(name).between(0.9, 1.12) : 1);
  const Dressed land = dress_land(terrain_mesh(terrain, tile.area, field, floor_z));
  Mesh mesh = land.plain;
  drape(mesh, flat, paint, terrain);
  ObjectRecord record = record_of(land, mesh, 0.5);
  record.object.occluders = terrain_occluders(terrain, tile.area, floor_z);
  record.object.envelope = {sloping_envelope(terrain, tile.area, mesh)};
  return record;
}

ObjectRecord ObjectBuilder::street_detail(const GroundTile& tile, StreetDetail detail) const {
  constexpr std::array kNames{"lines", "crossings", "lamps"};
  constexpr std::array kWidthsM{0.2, 0.5, 0.3};
  const auto which = static_cast<std::size_t>(detail);
  const Mesh mesh = detail_ == Detail::kPlain ? Mesh() : streets_.of(tile, detail);
  if (mesh.indices.empty()) return {};
  ObjectRecord record =
      to_record(fmt::format("{}/{:.0f}/{:.0f}", kNames[which], tile.area.min.x, tile.area.min.y),
                ObjectKind::kGround, mesh);
  // From afar none of it shows, but a base cannot be empty.
  add_coarse_form(record, mesh.subset(std::array{0U}), kWidthsM[which], 1);
  if (detail == StreetDetail::kLamps) record.object.envelope = model_envelope(mesh);
  return record;
}

ObjectRecord ObjectBuilder::model(const Model& model) const {
  MappedMesh surface{model.mesh, model.mappings};
  OwnPictures pictures;
  const bool is_built = !plan_.layers[model.layer].site;
  if (plan_.imagery && is_built && model.kind == ObjectKind::kGround)
    drape_roofs(*plan_.imagery, surface, true, pictures);
  const Building likeness{.name = model.name,
                          .top = model.mesh.bounds().size().z,
                          .style_name = model.building,
                          .look = model.look};

  const Mesh facades =
      plan_.invents_model_facades && model.may_be_a_house() && detail_ != Detail::kTextured
          ? model_facades(surface, Style::of(likeness), plan_.info.ground())
          : Mesh();
  const Dressed dressed = model.kind == ObjectKind::kBuilding
                              ? dress_building(likeness, {}, std::move(surface), is_built)
                              : dress(std::move(surface));
  Mesh full = dressed.plain;
  full.append(facades);
  ObjectRecord record = to_record(model.name, model.kind, full);
  record.object.occluders = model.occluders;
  record.shells = model.shells;
  record.attributes = model.attributes;
  CoarseForm coarse = facades.indices.empty() ? coarse_model(model, dressed.plain)
                                              : CoarseForm{dressed.plain, kFacadeErrorM};
  add_coarse_form(record, coarse.mesh, coarse.error_m, facades.indices.empty() ? 0.5 : 1);
  if (!record.object.coarse || !facades.indices.empty()) coarse.mesh = facades;
  coarse.mesh.append(model.mesh);
  record.object.envelope = model_envelope(coarse.mesh);
  dressed.put_in(record);
  return record;
}

}  // namespace sightline
