#include "server/streaming/cache/piece_maker.h"

#include "common/codec/dense_codec.h"

namespace sightline {

PieceMaker::PieceMaker(const Snapshot& city, ReadMeshes read_meshes, std::size_t cache_bytes,
                       std::size_t stores)
    : stores_(stores),
      read_meshes_(std::move(read_meshes)),
      dictionary_(dictionary_for(city, read_meshes_)),
      cache_(cache_bytes) {}

PieceMaker::Made PieceMaker::make(const Snapshot& city, std::span<const PartKey> parts,
                                  CacheUse use, const Checkpoint& checkpoint) {
  Made made(parts.size());
  std::vector<std::size_t> lacking;
  std::vector<MeshKey> keys;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (auto known = cache_.find(parts[i].key(), use); known && known->takers > 0) {
      made[i] = std::move(known->pieces);
      // Bases are small, and views wait for them, so they stay.
      if (!parts[i].is_base) keep(parts[i], made[i], known->takers - 1, use);
      continue;
    }
    lacking.push_back(i);
    std::ranges::copy(meshes_for(parts[i], city.scene()), std::back_inserter(keys));
  }
  if (lacking.empty()) return made;

  std::vector<StoredMesh> meshes = read_meshes_(city, keys, checkpoint);
  std::span<StoredMesh> rest = meshes;
  for (const std::size_t i : lacking) {
    checkpoint();
    const std::size_t count = meshes_for(parts[i], city.scene()).size();
    made[i] = make_pieces(parts[i], rest.first(count), city, dictionary_);
    rest = rest.subspan(count);
    keep(parts[i], made[i], stores_ - 1, use);
  }
  return made;
}

std::vector<SharedShape> PieceMaker::shapes(const Snapshot& city, const IdSet& nodes,
                                            const Checkpoint& checkpoint) {
  std::vector<SharedShape> shapes;
  for (const ObjectId id : nodes) {
    SharedShape& shape =
        shapes.emplace_back(shapes_.find(index_of(id), CacheUse::kRegular).value_or(nullptr));
    if (shape) continue;
    checkpoint();
    const StoredMesh stored =
        read_meshes_(city, std::array{MeshKey{id, Level::kFull}}, checkpoint)[0];
    shape = std::make_shared<const BareShape>(
        stored.dense.empty() ? stored.mesh : decode_dense(stored.dense, DenseParts::kColours).mesh);
    shapes_.insert(index_of(id), shape, shape->bytes(), CacheUse::kRegular);
  }
  return shapes;
}

void PieceMaker::keep(const PartKey& part, const std::vector<ReadyPiece>& pieces,
                      std::size_t takers, CacheUse use) {
  if (takers == 0) return cache_.insert(part.key(), {}, 0, CacheUse::kGuest);
  std::size_t bytes = 0;
  for (const ReadyPiece& piece : pieces) bytes += sizeof piece + piece.bytes.size();
  cache_.insert(part.key(), {pieces, takers}, bytes, use);
}

}  // namespace sightline
