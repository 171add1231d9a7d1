#include "server/import/scans/patch_tree.h"

#include <map>
#include <mutex>

#include "common/codec/dense_codec.h"
#include "common/codec/texture_codec.h"
#include "common/lru_cache.h"
#include "common/parallel.h"
#include "common/statistics.h"
#include "server/import/build_city.h"
#include "server/import/scans/make_patches.h"
#include "server/import/scans/seams.h"

namespace sightline {
namespace {

class PatchTree {
 public:
  PatchTree(const sqlite::Database& database, const Ground& drawn_ground, std::size_t first_group)
      : database_(database), drawn_ground_(drawn_ground), next_group_(first_group) {}

  std::size_t next_group() const { return next_group_; }

  /// Writes the patches of a level from the nodes of the one below, and returns them.
  std::vector<ScanNode> add_level(const std::vector<ScanNode>& nodes, const PatchLevel& level,
                                  const std::function<void(std::size_t)>& count_nodes) {
    std::map<Square, std::vector<const ScanNode*>> by_square;
    std::vector<Object> boxes;
    for (const ScanNode& node : nodes) {
      by_square[node.square].push_back(&node);
      boxes.push_back({.bounds = node.surface});
    }
    const Scene index(std::move(boxes));
    std::vector<ScanNode> above;
    for (auto square = by_square.begin(); square != by_square.end();) {
      std::vector<FragmentInput> batch;
      for (; square != by_square.end() && batch.size() < std::size_t{16} * hardware_threads();
           ++square)
        batch.push_back({next_fragment_++, square->second});
      std::vector<std::vector<MadePatch>> made(batch.size());
      parallel_for(batch.size(), hardware_threads(), [&](std::size_t i) {
        FragmentInput input = batch[i];
        load(input, nodes, index, level.texel_m());
        made[i] = make_patches(input, level, drawn_ground_);
      });
      for (std::size_t i = 0; i < batch.size(); ++i) {
        for (MadePatch& patch : made[i]) above.push_back(write(std::move(patch)));
        count_nodes(batch[i].nodes.size());
      }
    }
    return above;
  }

 private:
  using Border = std::shared_ptr<const std::vector<GridPoint>>;

  std::string encoded_mesh(ObjectId id) {
    const std::scoped_lock lock(mutex_);
    if (is_group(id)) return find_group_mesh(database_, id, Level::kFull).value_or("");
    return sqlite::Statement(database_, "SELECT mesh FROM meshes WHERE object = ? AND level = 0")
        .with(index_of(id))
        .only_value()
        .value_or("");
  }

  Image texture(const Side& side) {
    std::unique_lock lock(mutex_);
    const auto level = find_texture_level(database_, side.texture, top_lod(side.texture_size));
    lock.unlock();
    return level ? decode_texture(*level) : Image();
  }

  Border border(ObjectId id) {
    std::unique_lock lock(mutex_);
    if (const Border* known = borders_.find(index_of(id))) return *known;
    lock.unlock();
    const Mesh mesh =
        decode_dense(dense_with(encoded_mesh(id), DenseParts::kCharts), DenseParts::kColours).mesh;
    Border found = std::make_shared<const std::vector<GridPoint>>(border_of(mesh));
    lock.lock();
    borders_.insert(index_of(id), found, found->size() * sizeof(GridPoint));
    return found;
  }

  void load(FragmentInput& input, const std::vector<ScanNode>& all, const Scene& index,
            double reach_m) {
    Box around;
    for (const ScanNode* own : input.nodes) {
      if (own->node.triangles == 0) continue;
      around.add(own->surface.grown(reach_m));
      input.meshes.push_back(decode_dense(encoded_mesh(own->id)));
      std::vector<Image>& images = input.textures.emplace_back();
      for (const Side& side : own->node.skin ? own->node.skin->sides : std::span<const Side>())
        images.push_back(texture(side));
    }
    for (const ObjectId place : around.empty() ? IdSet() : index.near(plan(around), 0)) {
      const ScanNode& other = all[index_of(place)];
      if (other.square == input.nodes.front()->square || other.node.triangles == 0) continue;
      const Border points = border(other.id);
      std::ranges::copy_if(*points, std::back_inserter(input.neighbours),
                           [&](const GridPoint& p) { return around.contains(to_metres(p)); });
    }
  }

  ScanNode write(MadePatch patch) {
    ScanNode& made = patch.node;
    std::vector<Occluder> cores = std::move(made.node.occluders);
    made.id = group_id(next_group_++);
    made.node = insert_group(database_, made.id, patch.record);
    made.node.occluders = std::move(cores);
    return std::move(made);
  }

  const sqlite::Database& database_;
  Ground drawn_ground_;
  std::size_t next_group_;
  std::uint32_t next_fragment_ = 0;
  std::mutex mutex_;
  LruCache<std::uint32_t, Border> borders_{50'000'000};
};

}  // namespace

std::size_t add_patches(const std::filesystem::path& draft, const sqlite::Database& database,
                        const GroupingProgress& progress) {
  if (!database.has_rows("dense_nodes")) return 0;
  const CityFile file(draft);
  const Scene scene = file.load_scene();
  std::vector<ScanNode> nodes;
  std::vector<const Object*> objects;
  Box all;
  for (const ObjectId id : scene.all_ids()) {
    if (!scene[id].dense) continue;
    nodes.push_back({id, scene[id], scene[id].bounds});
    all.add(objects.emplace_back(&scene[id])->bounds);
  }
  if (nodes.empty()) return 0;
  PatchLevel level{1, typical_texel_m(objects)};
  for (ScanNode& node : nodes) node.square = level.square_at(node.surface.centre());

  // Each level takes about a third of the time of the one below.
  constexpr std::size_t kWork = 100;
  double done = 0;
  double share = 2.0 / 3;
  PatchTree tree(database, file.info().drawn_ground(), scene.groups().size());
  sqlite::Transaction transaction(database);
  // At the top, one patch of a few texels stands for it all.
  constexpr double kTexelsOfTheTop = 32;
  for (; nodes.size() > 1 || level.texel_m() * kTexelsOfTheTop < glm::length(all.size());
       level = level.next(), share /= 3) {
    nodes = tree.add_level(nodes, level, [&](std::size_t count) {
      done += share * ratio(count, nodes.size());
      if (progress) progress("simplifying the scan", static_cast<std::size_t>(done * kWork), kWork);
    });
  }
  transaction.commit();
  return tree.next_group() - scene.groups().size();
}

}  // namespace sightline
