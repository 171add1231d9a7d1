#include "server/export/scan_tiles.h"

#include "common/codec/texture_codec.h"
#include "common/parallel.h"
#include "server/import/scans/make_patches.h"
#include "server/import/scans/simplify_fragment.h"
#include "server/levels/baking/baker.h"
#include "server/levels/baking/mip_levels.h"

namespace sightline {
namespace {

TileFeature feature_of(const DenseMesh& dense) {
  TileFeature feature;
  std::tie(feature.mesh, feature.skin) = dense.skinned();
  for (const DenseMesh::Side& side : dense.sides)
    feature.texture_lods.push_back(top_lod(side.texture_size));
  return feature;
}

class ScanTiler {
 public:
  ScanTiler(StoredLevels& city, const WriteTile& write,
            const std::function<void(std::size_t)>& count_done)
      : city_(city), write_(write), count_done_(count_done) {}

  /// A tile, and what it shows.
  struct Stage {
    Tile tile;
    std::vector<DenseMesh> meshes;
    std::vector<std::vector<Image>> textures;
    double texel_m = 0;
    double shape_error_m = 0;
  };

  Stage write(std::span<ObjectId> objects, const std::string& name, unsigned threads) const {
    constexpr std::size_t kMostTrianglesOfALeaf = 16'000;
    std::size_t triangles = 0;
    for (const ObjectId id : objects) triangles += city_.scene()[id].triangles;
    if (objects.size() < 4 || triangles <= kMostTrianglesOfALeaf) return write_leaf(objects, name);
    const auto [left, right] = halves_of(objects);
    const std::array quarters{halves_of(left), halves_of(right)};
    std::vector<Stage> children(4);
    parallel_for(children.size(), threads, [&](std::size_t i) {
      children[i] = write(quarters[i / 2][i % 2], name + std::to_string(i), (threads + 3) / 4);
    });
    return write_parent(std::move(children), name);
  }

 private:
  std::array<std::span<ObjectId>, 2> halves_of(std::span<ObjectId> objects) const {
    const auto centre_of = [&](ObjectId id) { return city_.scene()[id].bounds.centre(); };
    Box centres;
    for (const ObjectId id : objects) centres.add(centre_of(id));
    const int axis = centres.size().x >= centres.size().y ? 0 : 1;
    std::ranges::stable_sort(objects, {}, [&](ObjectId id) { return centre_of(id)[axis]; });
    return {objects.first(objects.size() / 2), objects.subspan(objects.size() / 2)};
  }

  Stage write_leaf(std::span<const ObjectId> objects, const std::string& name) const {
    Stage stage;
    std::vector<TileFeature> features;
    std::vector<const Object*> nodes;
    for (const ObjectId id : objects) {
      const Object& object = *nodes.emplace_back(&city_.scene()[id]);
      TileFeature& feature =
          features.emplace_back(feature_of(stage.meshes.emplace_back(city_.dense(id).surface())));
      feature.name = city_.name(id);
      feature.attributes = city_.attributes(id);
      feature.kind = object.kind;
      std::vector<Image>& images = stage.textures.emplace_back();
      for (std::size_t i = 0; i < feature.texture_lods.size(); ++i) {
        feature.skin.textures[i] = object.skin->sides.at(i).texture;
        images.push_back(
            decode_texture(city_.texture(feature.skin.textures[i], feature.texture_lods[i])));
      }
    }
    stage.texel_m = typical_texel_m(nodes);
    stage.tile = write_(name, features, 0.002);
    count_done_(objects.size());
    return stage;
  }

  Stage write_parent(std::vector<Stage> children, const std::string& name) const {
    Stage below;
    std::vector<Tile> tiles;
    for (Stage& child : children) {
      tiles.push_back(std::move(child.tile));
      std::ranges::move(child.meshes, std::back_inserter(below.meshes));
      std::ranges::move(child.textures, std::back_inserter(below.textures));
      below.texel_m += child.texel_m / static_cast<double>(children.size());
      below.shape_error_m = std::max(below.shape_error_m, child.shape_error_m);
    }
    Stage stage{.texel_m = snap(2 * below.texel_m)};
    auto [mesh, error_m] = simplify_fragment(below.meshes, {}, kErrorEachTexel * stage.texel_m);
    stage.shape_error_m = std::hypot(below.shape_error_m, error_m);
    if (!mesh.indices.empty()) {
      auto [dense, images] =
          Baker(below.meshes, below.textures, stage.texel_m).bake(std::move(mesh), error_m);
      TileFeature feature = feature_of(dense);
      for (std::size_t i = 0; i < images.size(); ++i) {
        feature.skin.textures[i] = texture_id(i);
        feature.own_textures.push_back(
            texture_from(images[i], {.is_photograph = true}, Alpha::kCoverage)->levels.back());
        images[i] = decode_texture(feature.own_textures.back());
      }
      stage.tile = write_(name, {&feature, 1}, stage.texel_m / 8);
      stage.meshes = {std::move(dense)};
      stage.textures = {std::move(images)};
    }
    stage.tile.error_m = std::max(stage.shape_error_m, stage.texel_m);
    stage.tile.adopt(std::move(tiles));
    return stage;
  }

  StoredLevels& city_;
  const WriteTile& write_;
  const std::function<void(std::size_t)>& count_done_;
};

}  // namespace

Tile write_scan_tiles(StoredLevels& city, IdSet objects, const WriteTile& write,
                      const std::function<void(std::size_t)>& count_done) {
  return ScanTiler(city, write, count_done).write(objects, "scan", hardware_threads()).tile;
}

}  // namespace sightline
