#include "server/streaming/send/base_queue.h"

#include <bit>

namespace sightline {

/// The nearest last.
std::vector<ObjectId> BaseQueue::lacking(const IdSet& ids, const Vec3& eye) const {
  // A distance and an id in one number, which sorts fast. Positive floats are ordered as their
  // bits.
  std::vector<std::uint64_t> keys;
  for (const ObjectId id : ids) {
    if (!ledger_.holds(id)) keys.push_back(index_of(id));
  }
  const auto id_in = [](std::uint64_t key) { return ObjectId{static_cast<std::uint32_t>(key)}; };
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (i + policy::kPrefetchAhead < keys.size())
      prefetch(world_.scene()[id_in(keys[i + policy::kPrefetchAhead])]);
    const auto distance =
        static_cast<float>(world_.scene()[id_in(keys[i])].bounds.distance_to(eye));
    keys[i] |= std::uint64_t{~std::bit_cast<std::uint32_t>(distance)} << 32;
  }
  std::ranges::sort(keys);
  std::vector<ObjectId> sorted(keys.size());
  std::ranges::transform(keys, sorted.begin(), id_in);
  return sorted;
}

/// From the end of `queue`.
void BaseQueue::fetch(std::span<const ObjectId> queue, Urgency urgency) {
  std::vector<PartKey> parts;
  std::uint64_t cost = 0;
  for (auto id = queue.rbegin(); id != queue.rend() && cost < policy::kBaseCostEachRead; ++id) {
    if (ledger_.holds(*id)) continue;
    parts.push_back({*id, ledger_.settings()});
    cost += policy::kBaseCostOfARow + ledger_.cost_of(*id);
  }
  reader_.fetch(std::move(parts), world_.snapshot, urgency);
  awaits_disk_ = true;
}

void BaseQueue::fill(Batch& batch, Transfer& transfer, const Vec3& eye, Urgency urgency) {
  awaits_disk_ = false;
  if (!transfer.ids || transfer.is_done()) return;
  if (!transfer.unsent) transfer.unsent = lacking(*transfer.ids, eye);
  std::vector<ObjectId>& unsent = *transfer.unsent;
  for (; batch.has_room() && !unsent.empty(); unsent.pop_back()) {
    if (unsent.size() > policy::kPrefetchAhead) {
      const ObjectId later = unsent[unsent.size() - policy::kPrefetchAhead];
      reader_.prefetch({later, ledger_.settings()});
      prefetch(world_.scene()[later]);
    }
    const ObjectId id = unsent.back();
    if (ledger_.holds(id)) continue;
    const ReadyPieces base = reader_.find({id, ledger_.settings()});
    base ? ledger_.take_note_of(base->pieces.front()) : fetch(unsent, urgency);
    if (!base || ledger_.cost_of(id) > ledger_.free_bytes()) break;
    batch.add(base->pieces.front(), base);
    ledger_.add(id);
    details_.watch(id);
  }
  if (unsent.empty()) unsent.shrink_to_fit();
}

}  // namespace sightline
