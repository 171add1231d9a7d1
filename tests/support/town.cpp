#include "tests/support/town.h"

#include <algorithm>
#include <numbers>

#include "common/codec/mesh_codec.h"
#include "common/error.h"
#include "server/import/generate/generator.h"
#include "server/import/models/settle_models.h"

namespace sightline {
namespace {

/// Their textures are numbered in the order of their sides, and none is shared.
std::vector<ObjectRecord> records_of(const CityPlan& plan, Detail detail) {
  std::vector<ObjectRecord> records;
  std::size_t textures = 0;
  build_objects(plan, detail, [&](ObjectRecord record) {
    if (record.object.skin) {
      SkinInfo skin = *record.object.skin;
      for (Side& side : skin.sides) side.texture = texture_id(textures++);
      record.object.skin = std::make_shared<const SkinInfo>(std::move(skin));
    }
    records.push_back(std::move(record));
  });
  return records;
}

Scene scene_of(const std::vector<ObjectRecord>& records) {
  std::vector<Object> objects(records.size());
  std::ranges::transform(records, objects.begin(), &ObjectRecord::object);
  return Scene(std::move(objects));
}

/// The footprints of one feature, about the origin.
std::vector<Polygon> awkward_shapes(Random& random) {
  const double w = std::round(random.between(4, 40));
  const double d = std::round(random.between(4, 30));
  const Ring box = corners_of({{0, 0}, {w, d}});
  switch (random.below(6)) {
    case 0:
      return {{corners_of({{0, 0}, {w, random.between(0.002, 0.3)}})}};
    case 1:
      return {{box, corners_of({{1, 1}, {w - 1, d - 1}})}};
    case 2:
      return {{{{0, 0}, {w, 0}, {w, 1}, {1, 1}, {1, d - 1}, {w, d - 1}, {w, d}, {0, d}}}};
    case 3: {
      std::vector<Polygon> terrace(6);
      const double gap = random.chance(0.7) ? 0 : 0.03;
      for (int i = 0; i < 6; ++i)
        terrace[i] = {corners_of({{8.0 * i, 0}, {8.0 * (i + 1) - gap, d}})};
      return terrace;
    }
    case 4:
      return {{{{0, 0}, {w, 0}, {random.between(0, w), d}}}};
    default:
      return {{box}};
  }
}

}  // namespace

Town::Town(const CityPlan& plan, Detail detail) : Town(records_of(plan, detail)) {}

Town::Town(std::vector<ObjectRecord> records)
    : records_(std::move(records)), scene_(scene_of(records_)) {}

ObjectId Town::id_of(const std::string& name) const {
  const auto found = std::ranges::find(records_, name, &ObjectRecord::name);
  if (found == records_.end()) throw Error("no object is called {}", name);
  return ObjectId{static_cast<std::uint32_t>(found - records_.begin())};
}

Names Town::names(const IdSet& ids) const {
  Names result;
  for (const ObjectId id : ids) result.insert(record(id).name);
  return result;
}

Mesh Town::mesh(ObjectId id, Level level) const {
  return decode_mesh(level == Level::kCoarse && scene_[id].coarse ? record(id).encoded_coarse_mesh
                                                                  : record(id).encoded_mesh);
}

MeshPiece Town::skin(ObjectId id) const {
  MeshPiece piece = decode_skin(record(id).encoded_skin);
  std::ranges::transform(scene_[id].skin->sides, piece.skin.textures.begin(), &Side::texture);
  return piece;
}

const TextureRecord& Town::texture(ObjectId id) const {
  std::size_t index = texture_index(id);
  for (const ObjectRecord& record : records_) {
    if (index < record.textures.size()) return *record.textures[index];
    index -= record.textures.size();
  }
  throw Error("there is no texture {}", texture_index(id));
}

RayCaster Town::ray_caster(Level level) const {
  return {records_.size(), [this, level](ObjectId id) { return mesh(id, level); }};
}

Building block(const std::string& name, const Rect& area, double top, double bottom) {
  return {name, {{corners_of(area)}}, bottom, top};
}

CityPlan plan_of(const std::vector<Building>& buildings) {
  CityPlan plan;
  for (const Building& building : buildings) plan.add_building(building);
  return plan;
}

void settle(CityPlan& plan) {
  const bool has_terrain = plan.info.terrain != nullptr;
  ground_models(plan);
  find_occluders(plan, has_terrain, {});
}

CityPlan awkward_plan(Random& random) {
  CityPlan plan;
  for (int feature = 0; feature < 70; ++feature) {
    const bool is_aligned = random.chance(0.5);
    Vec2 origin{random.between(-150, 150), random.between(-150, 150)};
    Vec2 along = direction_at(random.between(0, 2 * std::numbers::pi));
    if (is_aligned) {
      origin = glm::round(origin / 10.0) * 10.0;
      along = random.chance(0.5) ? Vec2{1, 0} : Vec2{0, 1};
    }
    for (Polygon& footprint : awkward_shapes(random)) {
      for (Ring& ring : footprint) {
        for (Vec2& p : ring) p = origin + p.x * along + p.y * left_of(along);
      }
      const double bottom = random.chance(0.08) ? 3 : 0;
      const double height =
          random.chance(0.15) ? random.between(0.3, 2.5) : 3 * std::round(random.between(1, 9));
      plan.add_building(
          {fmt::format("b{}", plan.buildings.size()), {footprint}, bottom, bottom + height});
    }
  }
  return plan;
}

Box any_region(Random& random) {
  Vec3 corner{random.between(-120, 80), random.between(-120, 80), 0.1};
  Vec3 size{std::pow(80, random.unit()) - 1, std::pow(80, random.unit()) - 1, 1.9};
  if (random.chance(0.4)) {
    corner = {glm::round(Vec2(corner) / 10.0) * 10.0, corner.z};
    size = {glm::round(Vec2(size) / 10.0) * 10.0, size.z};
  }
  if (random.chance(0.2)) corner.z = random.between(0.1, 30);
  if (random.chance(0.2)) size.z = random.between(0, 20);
  return {corner, corner + size};
}

std::string write_city(const CityPlan& plan, const std::string& path, Detail detail) {
  CityWriter writer(path);
  build_city(plan, detail, writer);
  return path;
}

CityPlan small_city(const std::string& preset, double area_km2) {
  return generate_city(presets().at(preset), area_km2, 1);
}

double volume_of(const Mesh& mesh) {
  const auto corner = [&](std::size_t i) {
    return to_metres(mesh.vertices[mesh.indices[i]].position - mesh.vertices[0].position);
  };
  double volume = 0;
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    volume += glm::dot(corner(i), glm::cross(corner(i + 1), corner(i + 2))) / 6;
  }
  return volume;
}

}  // namespace sightline
