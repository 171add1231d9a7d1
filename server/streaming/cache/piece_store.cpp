#include "server/streaming/cache/piece_store.h"

namespace sightline {

ReadyPieces PieceStore::Reader::find(const PartKey& wanted) {
  if (failure_) std::rethrow_exception(failure_);
  if (ReadyPart* shared = store_.cache_.find(wanted, cache_use_)) return shared;
  const auto own = last_read_.find(wanted.key());
  return own != last_read_.end() ? own->second : nullptr;
}

void PieceStore::Reader::fetch(std::vector<PartKey> wanted,
                               std::shared_ptr<const Snapshot> snapshot, Urgency urgency) {
  asked_ = std::move(wanted);
  snapshot_ = std::move(snapshot);
  if (reading_) return reading_->hurry(urgency);
  // A job may start as it is made, and prepare() does not use it.
  reading_.emplace(store_.readers_, usage_, urgency, [this] { return prepare(); });
}

Scheduler::Work PieceStore::Reader::prepare() {
  // Of the last read, only what is still wanted is kept.
  auto earlier = std::exchange(last_read_, {});
  std::vector<PartKey> parts = asked_;
  std::erase_if(parts, [&](const PartKey& part) {
    if (auto entry = earlier.extract(part.key()))
      return last_read_.insert(std::move(entry)).inserted;
    return store_.cache_.find(part, cache_use_) != nullptr;
  });
  return [this, &maker = store_.maker_, snapshot = snapshot_, use = cache_use_,
          parts = std::move(parts)](const Checkpoint& checkpoint) -> Scheduler::Task {
    try {
      return [this, parts, made = maker.make(*snapshot, parts, use, checkpoint)]() mutable {
        take_in(parts, std::move(made));
      };
    } catch (const std::exception&) {
      return [this, failure = std::current_exception()] {
        failure_ = failure;
        take_in({}, {});
      };
    }
  };
}

void PieceStore::Reader::take_in(std::span<const PartKey> parts, Made made) {
  cache_use_ = usage_.cache_use(store_.readers_.now());
  for (std::size_t i = 0; i < made.size(); ++i) {
    const ReadyPieces ready(std::make_unique<ReadyPart>().release());
    ready->pieces.assign(std::make_move_iterator(made[i].begin()),
                         std::make_move_iterator(made[i].end()));
    store_.cache_.insert(parts[i], ready, cache_use_);
    last_read_.emplace(parts[i].key(), ready);
  }
  asked_ = std::vector<PartKey>();
  snapshot_.reset();
  reading_.reset();
  wake_();
}

}  // namespace sightline
