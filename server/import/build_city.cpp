#include "server/import/build_city.h"

#include <algorithm>
#include <future>

#include "common/codec/mesh_codec.h"
#include "common/error.h"
#include "common/parallel.h"
#include "server/import/object_builder.h"
#include "server/import/scans/patch_tree.h"
#include "server/import/scans/scan_object.h"
#include "server/import/scans/scan_spool.h"
#include "server/levels/upgrade.h"
#include "server/search/indexing.h"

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

enum class List { kBuildings, kTrees, kBridges, kTiles, kModels, kScan, kStreetDetails };

/// An object that is yet to be built.
struct Entry {
  std::uint32_t order;
  List list;
  std::size_t index;
};

std::vector<Entry> entries_in_order(const CityPlan& plan, const std::vector<GroundTile>& tiles,
                                    const Rect& area) {
  std::vector<Entry> entries;
  const auto add = [&](List list, const auto& items, const auto& position_of) {
    for (std::size_t i = 0; i < items.size(); ++i)
      entries.push_back({hilbert_index(position_of(items[i]), area), list, i});
  };
  add(List::kBuildings, plan.buildings,
      [](const Building& building) { return bounds_of(building.footprints[0][0]).centre(); });
  add(List::kTrees, plan.trees, [](const Tree& tree) { return tree.position; });
  add(List::kBridges, plan.bridges, [](const Bridge& bridge) {
    return Vec2(bridge.stations[bridge.stations.size() / 2].centre);
  });
  add(List::kModels, plan.models,
      [](const Model& model) { return Vec2(model.mesh.bounds().centre()); });
  if (plan.scan)
    add(List::kScan, plan.scan->pieces(),
        [](const ScanSpool::Piece& piece) { return Vec2(piece.bounds.centre()); });
  add(List::kTiles, tiles, [](const GroundTile& tile) { return tile.area.centre(); });
  for (std::size_t i = 0; i < tiles.size() * kStreetDetails.size() &&
                          (plan.has_kerbs || !plan.stripes.empty() || !plan.lamps.empty());
       ++i)
    entries.push_back({hilbert_index(tiles[i / kStreetDetails.size()].area.centre(), area),
                       List::kStreetDetails, i});
  std::ranges::stable_sort(entries, {}, &Entry::order);
  return entries;
}

}  // namespace

std::function<void(std::size_t)> counted(const Progress& progress, const char* stage,
                                         std::size_t total, std::function<void(std::size_t)> work) {
  const auto tally = std::make_shared<std::pair<std::mutex, std::size_t>>();
  return [=, work = std::move(work)](std::size_t i) {
    work(i);
    const std::scoped_lock lock(tally->first);
    if (progress) progress(stage, ++tally->second, total);
  };
}

std::vector<Deck> decks_of(const CityPlan& plan) {
  std::vector<Deck> decks;
  for (const Bridge& bridge : plan.bridges) {
    Deck& deck = decks.emplace_back(Deck{.width = bridge.width});
    for (const Bridge::Station& station : bridge.stations)
      deck.centre_line.push_back(station.centre);
  }
  return decks;
}

ObjectRecord to_record(std::string name, ObjectKind kind, const Mesh& mesh) {
  return {std::move(name),
          {kind, mesh.bounds(), static_cast<std::uint32_t>(mesh.vertices.size()),
           static_cast<std::uint32_t>(mesh.triangle_count())},
          encode_mesh(mesh)};
}

void build_objects(const CityPlan& plan, Detail detail,
                   const std::function<void(ObjectRecord)>& emit, const Progress& progress) {
  const Rect bounds = plan.info.terrain ? plan.info.terrain->extent() : plan.bounds();
  if (bounds.empty()) throw Error("there is nothing to build a city from");
  if (const double side = std::max(bounds.size().x, bounds.size().y); side > kMaxCitySideM) {
    throw Error(
        "the city is {:.0f} km across and the limit is {:.0f} km; check --crs, and look for "
        "stray features",
        side / 1000, kMaxCitySideM / 1000);
  }

  const Rect area = bounds.grown(plan.info.terrain ? 0 : kGroundMarginM);
  const std::vector<GroundTile> tiles = tile_ground(plan, area);
  const std::vector<Entry> entries = entries_in_order(plan, tiles, area);
  const ObjectBuilder builder(plan, detail);
  std::optional<const ScanObjects> scan;
  if (plan.scan) scan.emplace(plan, progress);
  const auto build = [&](const Entry& entry) {
    if (entry.list == List::kScan) return scan.value().object(entry.index);
    if (entry.list == List::kBuildings) return builder.building(entry.index);
    if (entry.list == List::kTrees) return builder.tree(plan.trees[entry.index]);
    if (entry.list == List::kBridges) return builder.bridge(plan.bridges[entry.index]);
    if (entry.list == List::kStreetDetails)
      return builder.street_detail(tiles[entry.index / kStreetDetails.size()],
                                   kStreetDetails[entry.index % kStreetDetails.size()]);
    return entry.list == List::kTiles ? builder.tile(tiles[entry.index])
                                      : builder.model(plan.models[entry.index]);
  };

  // One batch is emitted while the next is built.
  const bool has_textures =
      detail == Detail::kTextured || plan.imagery || plan.scan || !plan.pictures->is_empty();
  const std::size_t batch_size = has_textures ? std::max(256U, 16 * hardware_threads()) : 4096;
  std::future<void> emitting;
  for (std::size_t first = 0; first < entries.size(); first += batch_size) {
    std::vector<ObjectRecord> batch(std::min(batch_size, entries.size() - first));
    parallel_for(batch.size(), hardware_threads(),
                 [&](std::size_t i) { batch[i] = build(entries[first + i]); });
    if (progress)
      progress(has_textures ? "making textures" : "meshing objects", first + batch.size(),
               entries.size());
    if (emitting.valid()) emitting.get();
    emitting = std::async(std::launch::async, [&emit, done = std::move(batch)]() mutable {
      for (ObjectRecord& record : done) {
        if (record.object.triangles > 0) emit(std::move(record));
      }
    });
  }
  emitting.get();
}

CityTotals build_city(const CityPlan& plan, Detail detail, CityWriter& writer,
                      const Progress& progress) {
  CityTotals totals;
  const auto write = [&](const ObjectRecord& record) {
    writer.add_object(record);
    ++totals.objects;
    totals.occluders += std::ranges::count(record.object.occluders, false, &Prism::is_ridge);
    totals.textured += record.textures.empty() ? 0 : 1;
    totals.buildings += record.object.kind == ObjectKind::kBuilding ? 1 : 0;
    totals.occluding +=
        record.object.kind == ObjectKind::kBuilding && !record.object.occluders.empty() ? 1 : 0;
  };
  build_objects(plan, detail, write, progress);
  for (Path street : plan.streets) {
    for (Vec3& p : street) p.z += plan.info.ground().height_at(p);
    writer.add_street(street);
  }
  writer.set_landmarks(plan.landmarks);
  writer.commit(plan.info,
                [&](const std::filesystem::path& draft, const sqlite::Database& database) {
                  insert_landscape(database, plan.waters, decks_of(plan));
                  add_groups(draft, database, progress);
                  add_patches(draft, database, progress);
                  add_gazetteer(database);
                });
  return totals;
}

}  // namespace sightline
