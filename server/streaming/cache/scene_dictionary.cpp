#include "server/streaming/cache/scene_dictionary.h"

#include "common/codec/training.h"
#include "common/random.h"
#include "server/levels/lod_chain.h"
#include "server/streaming/policy.h"

namespace sightline {
namespace {

/// Some of the `ids`, within the `limit` at that level.
IdSet sample_of(const Scene& scene, IdSet ids, Level level, policy::Sample limit, Random& random) {
  auto [count, triangles] = limit;
  IdSet sample;
  const std::size_t most_each = triangles / 8;
  for (std::size_t i = 0; i < std::min(count, ids.size()); ++i) {
    std::swap(ids[i], ids[i + random.below(ids.size() - i)]);
    const Object& node = scene[ids[i]];
    const std::size_t size =
        level == Level::kCoarse && node.coarse ? node.coarse->triangles : node.triangles;
    if (size == 0 || size > std::min(most_each, triangles) || node.is_removed || node.dense)
      continue;
    triangles -= size;
    sample.push_back(ids[i]);
  }
  return sample;
}

}  // namespace

Dictionary dictionary_for(const Snapshot& city, const ReadMeshes& read_meshes) {
  const Scene& scene = city.scene();
  IdSet groups;
  for (std::size_t i = 0; i < scene.groups().size(); ++i) groups.push_back(group_id(i));
  Random random(1);
  IdSet ids = sample_of(scene, scene.all_ids(), Level::kFull, policy::kObjectSample, random);
  std::ranges::copy(sample_of(scene, std::move(groups), Level::kFull, policy::kGroupSample, random),
                    std::back_inserter(ids));

  std::vector<MeshPiece> samples;
  for (const ObjectId id : ids) {
    const Object& node = scene[id];
    std::vector<StoredMesh> meshes =
        read_meshes(city, meshes_for({id, {}, !node.coarse}, scene), {});
    samples.push_back(base_piece(scene, id, meshes[0].mesh, city.lowest_ground()));
    if (node.skin) {
      const MeshKey key{id, Level::kSkin};
      StoredMesh stored = std::move(read_meshes(city, {&key, 1}, {}).front());
      samples.push_back(skin_piece(node, std::move(stored.mesh), std::move(stored.skin)));
    } else if (node.coarse) {
      std::ranges::move(refinements_of(node, meshes[0].mesh, meshes[1].mesh),
                        std::back_inserter(samples));
    }
  }
  policy::Sample more = policy::kBaseSample;
  more.nodes = std::min(more.nodes, scene.object_list().size() / 4);
  for (const ObjectId id : sample_of(scene, scene.all_ids(), Level::kCoarse, more, random)) {
    std::vector<StoredMesh> meshes = read_meshes(city, meshes_for({id}, scene), {});
    samples.push_back(base_piece(scene, id, std::move(meshes[0].mesh), city.lowest_ground()));
  }
  return train_dictionary(samples, {plan(scene.bounds()).centre(), city.lowest_ground().level});
}

}  // namespace sightline
