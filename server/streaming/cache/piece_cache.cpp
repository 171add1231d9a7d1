#include "server/streaming/cache/piece_cache.h"

namespace sightline {
namespace {

std::size_t bytes_of(const ReadyPart& part) {
  std::size_t bytes =
      sizeof(ReadyPart) + sizeof(PartKey) + (part.pieces.capacity() - 1) * sizeof(ReadyPiece);
  for (const ReadyPiece& piece : part.pieces) bytes += piece.bytes.capacity() + 16;
  return bytes;
}

}  // namespace

ReadyPieces& PieceCache::slot_of(const PartKey& part) {
  if (is_texture(part.node)) return textures_[part.key()];
  std::vector<ReadyPieces>& table = tables_[2 * part.kind() + (is_group(part.node) ? 1 : 0)];
  const std::size_t index = is_group(part.node) ? group_index(part.node) : index_of(part.node);
  if (index >= table.size()) table.resize(index + 1);
  return table[index];
}

ReadyPart* PieceCache::find(const PartKey& part, CacheUse use) {
  if (is_texture(part.node) && !textures_.contains(part.key())) return nullptr;
  ReadyPart* found = slot_of(part).get();
  if (found != nullptr && use == CacheUse::kRegular) found->was_used = true;
  return found;
}

void PieceCache::prefetch(const PartKey& part) {
  const auto* bytes = reinterpret_cast<const char*>(slot_of(part).get());
  if (bytes == nullptr) return;
  for (std::size_t i = 0; i < sizeof(ReadyPart); i += 64) __builtin_prefetch(bytes + i);
}

void PieceCache::insert(const PartKey& part, const ReadyPieces& pieces, CacheUse use) {
  if (slot_of(part)) return;
  slot_of(part) = pieces;
  size_bytes_ += bytes_of(*pieces);
  use == CacheUse::kRegular ? queue_.push_back(part) : queue_.push_front(part);
  while (size_bytes_ > capacity_bytes_) {
    const PartKey oldest = queue_.front();
    queue_.pop_front();
    if (std::exchange(slot_of(oldest)->was_used, false)) {
      queue_.push_back(oldest);
    } else {
      size_bytes_ -= bytes_of(*std::exchange(slot_of(oldest), nullptr));
      textures_.erase(oldest.key());
    }
  }
}

}  // namespace sightline
