#include "server/export/tile_tree.h"

#include <map>

#include "common/parallel.h"
#include "server/export/scan_tiles.h"
#include "server/export/tile_glb.h"

namespace sightline {
namespace {

/// Smaller tiles follow the view more closely, but each costs a request, a draw call and its JSON.
constexpr double kMostTileBytes = 40'000;
/// Children are all fetched when the nearest of them is needed.
constexpr double kMostChildrenBytes = 70'000;
constexpr double kEmptyTileBytes = 900;
/// A client fetches a level on its way to the next, so one that is not this much lighter only adds
/// bytes.
constexpr double kLeastGroupSaving = 2;

/// From one level of objects to the next: the most that is left of the error, and the least that
/// the bytes grow by.
struct LevelStep {
  double error = 0;
  double bytes = 0;
};
/// Fine enough to part windows from sills.
constexpr LevelStep kMeshStep{0.7, 1.5};
/// Texels go by area, so halving makes the sum of all levels along a street least.
constexpr LevelStep kTextureStep{0.5, 2};

using LodChains = std::span<const ObjectLods*>;

double bytes_of(LodChains objects, double tolerance_m) {
  double bytes = objects.empty() ? 0 : kEmptyTileBytes;
  for (const ObjectLods* object : objects) bytes += object->bytes(tolerance_m);
  return bytes;
}

double error_of(LodChains objects, double tolerance_m) {
  double error = 0;
  for (const ObjectLods* object : objects) error = std::max(error, object->error_m(tolerance_m));
  return error;
}

/// Sorts them along their longer side. Returns how many make up the first half of the bytes.
std::size_t halve(LodChains objects, double tolerance_m) {
  Box centres;
  for (const ObjectLods* object : objects) centres.add(object->bounds().centre());
  const int axis = centres.size().x >= centres.size().y ? 0 : 1;
  std::ranges::stable_sort(
      objects, {}, [&](const ObjectLods* object) { return object->bounds().centre()[axis]; });
  double half = bytes_of(objects, tolerance_m) / 2;
  std::size_t count = 1;
  while (count + 1 < objects.size() && (half -= objects[count - 1]->bytes(tolerance_m)) > 0)
    ++count;
  return count;
}

class TreeWriter {
 public:
  TreeWriter(StoredLevels& city, const Globe& globe, const TileOutput& output)
      : city_(city),
        scene_(city.scene()),
        globe_(globe),
        output_(output),
        step_(scene_.has_skins() ? kTextureStep : kMeshStep),
        branches_(scene_.groups().size()) {}

  Tile run() {
    std::map<int, IdSet> levels;
    IdSet scan = scene_.all_ids();
    std::erase_if(scan, [&](ObjectId id) { return !scene_[id].dense; });
    std::size_t total = scan.size();
    for (std::size_t i = 0; i < scene_.groups().size(); ++i) {
      const Group& group = scene_.groups()[i];
      if (group.node.is_removed || group.fragment || group.is_roofscape()) continue;
      levels[group.square.level].push_back(group_id(i));
      ++total;
    }
    std::size_t done = 0;
    std::mutex mutex;
    const auto count_done = [&](std::size_t count) {
      const std::scoped_lock lock(mutex);
      if (output_.progress) output_.progress(done += count, total);
    };
    for (const auto& level : levels) {
      parallel_for(level.second.size(), hardware_threads(), [&](std::size_t i) {
        branches_[group_index(level.second[i])] = branch_of(level.second[i]);
        count_done(1);
      });
    }
    IdSet roots = scene_.roots().empty() ? scene_.all_ids() : scene_.roots();
    std::erase_if(roots, [&](ObjectId id) { return !is_group(id) && scene_[id].dense; });
    Branch top = gather(roots);
    if (!scan.empty())
      top.tiles.push_back(
          write_scan_tiles(city_, scan, std::bind_front(&TreeWriter::write, this), count_done));
    const std::vector<ObjectLods> chains = chains_of(top.objects);
    std::vector<const ObjectLods*> objects = pointers_to(chains);
    add_tiles(objects, kInfinity, "top", top.tiles);
    Tile root;
    root.adopt(std::move(top.tiles));
    root.error_m = std::max(root.error_m, glm::length(root.bounds.size()));
    return root;
  }

 private:
  /// What a group hands to the one above it: tiles, and objects that have none yet. Those go
  /// by id, as the LOD chains of a whole level would not fit in memory.
  struct Branch {
    std::vector<Tile> tiles;
    double tile_bytes = 0;
    IdSet objects;
  };

  Branch gather(const IdSet& members) {
    Branch all;
    for (ObjectId id : members) {
      // A tile's error must hold from all sides.
      if (is_group(id)) id = scene_.group(id).from_all_sides(id);
      Branch branch = is_group(id) ? std::move(branches_[group_index(id)]) : Branch{{}, 0, {id}};
      std::ranges::move(branch.tiles, std::back_inserter(all.tiles));
      all.tile_bytes += branch.tile_bytes;
      all.objects.insert(all.objects.end(), branch.objects.begin(), branch.objects.end());
    }
    return all;
  }

  std::vector<ObjectLods> chains_of(const IdSet& objects) {
    std::vector<ObjectLods> chains;
    for (const ObjectId id : objects) chains.emplace_back(city_, id);
    return chains;
  }

  static std::vector<const ObjectLods*> pointers_to(std::span<const ObjectLods> chains) {
    std::vector<const ObjectLods*> pointers;
    for (const ObjectLods& chain : chains) pointers.push_back(&chain);
    return pointers;
  }

  Branch branch_of(ObjectId id) {
    const Group& group = scene_.group(id);
    const double error = std::max(group.deviation.shape_m, group.deviation.paint_m);
    const double own_bytes = kEmptyTileBytes + kTileBytesEachTriangle * group.node.triangles;
    Branch below = gather(group.members);
    const std::vector<ObjectLods> chains = chains_of(below.objects);
    std::vector<const ObjectLods*> objects = pointers_to(chains);
    // Members need be only a little finer than the group, as add_tiles() puts finer ones below.
    const double tolerance = 0.75 * error;
    if (below.tile_bytes + bytes_of(objects, tolerance) < kLeastGroupSaving * own_bytes)
      return below;

    const std::string name = std::to_string(group_index(id));
    add_tiles(objects, tolerance, name + "-", below.tiles);
    Tile tile;
    if (group.node.triangles > 0) tile = write(name, std::array{feature_of(id)}, error / 8);
    tile.error_m = error;
    tile.adopt(std::move(below.tiles));
    return {{std::move(tile)}, own_bytes, {}};
  }

  TileFeature feature_of(ObjectId group) {
    if (!scene_[group].skin) return {.mesh = city_.mesh(group, Level::kFull)};
    MeshPiece skinned = city_.skin(group);
    TileFeature feature{.mesh = std::move(skinned.mesh), .skin = std::move(skinned.skin)};
    for (const Side& side : scene_[group].skin->sides)
      feature.texture_lods.push_back(top_lod(side.texture_size));
    return feature;
  }

  /// Adds one or more that show the objects within the tolerance, each with all its finer levels.
  void add_tiles(LodChains objects, double tolerance_m, const std::string& name,
                 std::vector<Tile>& tiles) {
    if (objects.empty()) return;
    const double bytes = bytes_of(objects, tolerance_m);
    double error = error_of(objects, tolerance_m);
    while (error > 0 && bytes_of(objects, step_.error * error) < step_.bytes * bytes)
      error = error_of(objects, tolerance_m = step_.error * error);
    if (objects.size() > 1 && (bytes_of(objects, tolerance_m) > kMostTileBytes ||
                               bytes_of(objects, step_.error * error) > kMostChildrenBytes)) {
      const std::size_t count = halve(objects, tolerance_m);
      add_tiles(objects.first(count), tolerance_m, name + "a", tiles);
      add_tiles(objects.subspan(count), tolerance_m, name + "b", tiles);
      return;
    }
    std::vector<TileFeature> features;
    for (const ObjectLods* object : objects) features.push_back(object->feature(tolerance_m));
    // Windows stand a few centimetres before their walls, and roads as far over the land.
    Tile& tile =
        tiles.emplace_back(write(name + "x", features, std::clamp(error / 16, 0.008, 0.032)));
    tile.error_m = error;
    features.clear();
    std::vector<Tile> finer;
    if (error > 0) add_tiles(objects, step_.error * error, name + "x", finer);
    tile.adopt(std::move(finer));
  }

  Tile write(const std::string& name, std::span<const TileFeature> features, double precision_m) {
    const TileContent content =
        tile_glb(city_, globe_, features, precision_m, output_.has_face_normals);
    if (content.glb.empty()) return {content.bounds};
    output_.write(name + ".glb", content.glb);
    return {content.bounds, 0, name + ".glb"};
  }

  StoredLevels& city_;
  const Scene& scene_;
  const Globe& globe_;
  const TileOutput& output_;
  LevelStep step_;
  /// By the index of the group, until the one above has taken it.
  std::vector<Branch> branches_;
};

}  // namespace

void Tile::adopt(std::vector<Tile> finer) {
  for (const Tile& child : finer) {
    bounds.add(child.bounds);
    error_m = std::max({error_m, 1.05 * child.error_m, 0.01});
  }
  children = std::move(finer);
}

Tile write_tiles(StoredLevels& city, const Globe& globe, const TileOutput& output) {
  return TreeWriter(city, globe, output).run();
}

}  // namespace sightline
