#include "server/import/build_city.h"

#include <algorithm>

#include "common/error.h"
#include "common/mesh_codec.h"
#include "common/parallel.h"
#include "server/import/envelope.h"
#include "server/import/mesh/building_mesh.h"
#include "server/import/mesh/facade.h"
#include "server/import/mesh/ground_mesh.h"
#include "server/import/mesh/tree_mesh.h"

namespace sightline {
namespace {

/// The distance along a Hilbert curve through `area`, of 2^16 steps a side.
std::uint32_t hilbert_index(const Vec2& p, const Rect& area) {
  constexpr std::uint32_t kLast = 0xffff;
  const Vec2 share = glm::clamp((p - area.min) / std::max(area.size().x, area.size().y), 0.0, 1.0);
  auto x = static_cast<std::uint32_t>(share.x * kLast);
  auto y = static_cast<std::uint32_t>(share.y * kLast);
  std::uint32_t index = 0;
  for (int bit = 15; bit >= 0; --bit) {
    const std::uint32_t right = (x >> bit) & 1;
    const std::uint32_t up = (y >> bit) & 1;
    index = index << 2 | ((3 * right) ^ up);
    if (up == 0) {
      const std::uint32_t mirror = right * kLast;
      std::tie(x, y) = std::pair(y ^ mirror, x ^ mirror);
    }
  }
  return index;
}

enum class List { kBuildings, kTrees, kTiles, kModels };

/// An object that is yet to be built.
struct Entry {
  std::uint32_t order;
  List list;
  std::size_t index;
};

class Builder {
 public:
  Builder(const CityPlan& plan, Detail detail, const Rect& area)
      : plan_(plan),
        detail_(detail),
        area_(area),
        tiles_(tile_ground(plan, area)),
        covered_walls_(find_covered_walls(plan.buildings)) {}

  std::vector<Entry> entries_in_order() const {
    std::vector<Entry> entries;
    const auto add = [&](List list, const auto& items, const auto& position_of) {
      for (std::size_t i = 0; i < items.size(); ++i) {
        entries.push_back({hilbert_index(position_of(items[i]), area_), list, i});
      }
    };
    add(List::kBuildings, plan_.buildings,
        [](const Building& building) { return bounds_of(building.footprints[0][0]).centre(); });
    add(List::kTrees, plan_.trees, [](const Tree& tree) { return tree.position; });
    add(List::kModels, plan_.models,
        [](const Model& model) { return Vec2(model.mesh.bounds().centre()); });
    add(List::kTiles, tiles_, [](const GroundTile& tile) { return tile.area.centre(); });
    std::ranges::stable_sort(entries, {}, &Entry::order);
    return entries;
  }

  ObjectRecord build(const Entry& entry) const {
    if (entry.list == List::kBuildings) return build_building(entry.index);
    if (entry.list == List::kModels) return build_model(plan_.models[entry.index]);
    if (entry.list == List::kTrees) {
      const Tree& tree = plan_.trees[entry.index];
      return to_record(tree.name, ObjectKind::kTree,
                       tree_mesh(tree, plan_.info.ground_z - plan_.ground_drop));
    }
    const GroundTile& tile = tiles_[entry.index];
    return to_record(fmt::format("ground/{:.0f}/{:.0f}", tile.area.min.x, tile.area.min.y),
                     ObjectKind::kGround, ground_mesh(plan_, tile));
  }

 private:
  static ObjectRecord build_model(const Model& model) {
    ObjectRecord record = to_record(model.name, model.kind, model.mesh);
    record.object.envelope = envelope_of(model.mesh);
    record.object.occluders = model.occluders;
    return record;
  }

  ObjectRecord build_building(std::size_t index) const {
    Building building = plan_.buildings[index];
    if (to_grid(building.bottom) <= 0) building.bottom -= plan_.ground_drop;
    const double ground = plan_.info.ground_z;
    const bool with_facades = detail_ == Detail::kFacades;
    const Mesh mesh = building_mesh(building, covered_walls_[index], ground, with_facades);
    ObjectRecord record = to_record(building.name, ObjectKind::kBuilding, mesh);
    record.object.envelope =
        envelope_of(mesh, building.footprints, with_facades ? kFacadeReachM : 0);
    if (to_grid(building.bottom) <= 0) {
      for (const Polygon& footprint : building.footprints) {
        record.object.occluders.push_back(
            {footprint, snap(ground + building.bottom), snap(ground + building.top)});
      }
    }
    return record;
  }

  const CityPlan& plan_;
  Detail detail_;
  Rect area_;
  std::vector<GroundTile> tiles_;
  std::vector<std::vector<CoveredWall>> covered_walls_;
};

}  // namespace

ObjectRecord to_record(std::string name, ObjectKind kind, const Mesh& mesh) {
  return {std::move(name),
          {kind, mesh.bounds(), static_cast<std::uint32_t>(mesh.vertices.size()),
           static_cast<std::uint32_t>(mesh.triangle_count())},
          encode_mesh(mesh)};
}

void build_objects(const CityPlan& plan, Detail detail,
                   const std::function<void(ObjectRecord)>& emit, const Progress& progress) {
  const Rect bounds = plan.bounds();
  if (bounds.empty()) throw Error("there is nothing to build a city from");
  if (const double side = std::max(bounds.size().x, bounds.size().y); side > kMaxCitySideM) {
    throw Error(
        "the city is {:.0f} km across and the limit is {:.0f} km; check --crs, and look for "
        "stray features",
        side / 1000, kMaxCitySideM / 1000);
  }

  constexpr double kGroundMarginM = 100;
  const Builder builder(plan, detail, bounds.grown(kGroundMarginM));
  const std::vector<Entry> entries = builder.entries_in_order();

  constexpr std::size_t kBatchSize = 4096;
  for (std::size_t first = 0; first < entries.size(); first += kBatchSize) {
    std::vector<ObjectRecord> batch(std::min(kBatchSize, entries.size() - first));
    parallel_for(batch.size(), hardware_threads(),
                 [&](std::size_t i) { batch[i] = builder.build(entries[first + i]); });
    for (ObjectRecord& record : batch) emit(std::move(record));
    if (progress) progress("meshing objects", first + batch.size(), entries.size());
  }
}

CityTotals build_city(const CityPlan& plan, Detail detail, CityWriter& writer,
                      const Progress& progress) {
  CityTotals totals;
  const auto write = [&](const ObjectRecord& record) {
    writer.add_object(record);
    ++totals.objects;
    totals.occluders += record.object.occluders.size();
    totals.buildings += record.object.kind == ObjectKind::kBuilding ? 1 : 0;
    totals.occluding += record.object.occluders.empty() ? 0 : 1;
  };
  build_objects(plan, detail, write, progress);
  for (Path street : plan.streets) {
    for (Vec3& p : street) p.z += plan.info.ground_z;
    writer.add_street(street);
  }
  writer.commit(plan.info);
  return totals;
}

}  // namespace sightline
