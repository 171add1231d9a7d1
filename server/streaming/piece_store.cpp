#include "server/streaming/piece_store.h"

namespace sightline {

PieceStore::PieceStore(const Snapshot& city, ReadMeshes read_meshes, Scheduler& readers,
                       std::size_t cache_bytes)
    : read_meshes_(std::move(read_meshes)),
      dictionary_(dictionary_for(city, read_meshes_)),
      readers_(readers),
      cache_(cache_bytes) {}

std::vector<ReadyPieces> PieceStore::read(const Snapshot& city, std::span<const LadderPart> parts,
                                          const Checkpoint& checkpoint) const {
  std::vector<MeshKey> keys;
  for (const LadderPart& part : parts)
    std::ranges::copy(meshes_for(part, city.scene()[part.node]), std::back_inserter(keys));
  std::vector<StoredMesh> meshes = read_meshes_(city, keys, checkpoint);

  std::vector<ReadyPieces> made;
  std::span<StoredMesh> rest = meshes;
  for (const LadderPart& part : parts) {
    checkpoint();
    const std::size_t count = meshes_for(part, city.scene()[part.node]).size();
    made.push_back(std::make_shared<const std::vector<ReadyPiece>>(
        make_pieces(part, rest.first(count), city, dictionary_)));
    rest = rest.subspan(count);
  }
  return made;
}

ReadyPieces PieceStore::Reader::find(const LadderPart& wanted) {
  if (reading_ && reading_->is_ready()) take_in();
  if (const auto own = last_read_.find(wanted.key()); own != last_read_.end()) return own->second;
  const ReadyPieces* shared = store_.cache_.find(wanted.key(), cache_use_);
  return shared != nullptr ? *shared : nullptr;
}

void PieceStore::Reader::take_in() {
  std::vector<ReadyPieces> parts = reading_->take();
  reading_.reset();
  cache_use_ = account_.cache_use(store_.readers_.now());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::size_t bytes = 64 + parts[i]->capacity() * sizeof(ReadyPiece);
    for (const ReadyPiece& piece : *parts[i]) bytes += piece.bytes.capacity();
    store_.cache_.insert(asked_[i].key(), parts[i], bytes, cache_use_);
    last_read_.emplace(asked_[i].key(), std::move(parts[i]));
  }
  asked_ = std::vector<LadderPart>();
}

void PieceStore::Reader::fetch(std::vector<LadderPart> wanted,
                               std::shared_ptr<const Snapshot> snapshot, Urgency urgency) {
  if (reading_ && std::ranges::count(asked_, wanted.front().key(), &LadderPart::key) > 0)
    return reading_->hurry(urgency);

  // Of the last read, only what is still wanted is kept.
  auto earlier = std::exchange(last_read_, {});
  std::erase_if(wanted, [&](const LadderPart& part) {
    if (auto entry = earlier.extract(part.key()))
      return last_read_.insert(std::move(entry)).inserted;
    return store_.cache_.find(part.key(), cache_use_) != nullptr;
  });
  asked_ = std::move(wanted);
  const auto read = [&store = store_, snapshot = std::move(snapshot),
                     parts = asked_](const Checkpoint& checkpoint) {
    return store.read(*snapshot, parts, checkpoint);
  };
  reading_.emplace(store_.readers_, account_, urgency, read, wake_);
}

}  // namespace sightline
