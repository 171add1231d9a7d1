#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <type_traits>
#include <unordered_map>
#include <utility>

namespace sightline {

/// A guest is kept only in room that nothing else wants, so a scan cannot empty a cache.
enum class CacheUse { kRegular, kGuest };

/// Keeps the most recently used values that fit in a number of bytes. Not thread-safe. Integer
/// keys are hashed, and others are ordered by `Less`.
template <typename Key, typename Value, typename Less = std::less<Key>>
class LruCache {
 public:
  explicit LruCache(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  std::size_t size_bytes() const { return size_bytes_; }

  /// Null if absent; otherwise valid until the next insert().
  const Value* find(const Key& key, CacheUse use = CacheUse::kRegular) {
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    if (use == CacheUse::kRegular) entries_.splice(entries_.begin(), entries_, found->second);
    return &found->second->value;
  }

  /// Replaces any value that `key` had. `value_bytes` is the memory that `value` owns.
  void insert(const Key& key, Value value, std::size_t value_bytes,
              CacheUse use = CacheUse::kRegular) {
    if (const auto old = index_.extract(key)) {
      size_bytes_ -= old.mapped()->bytes;
      entries_.erase(old.mapped());
    }
    const Place place =
        entries_.insert(use == CacheUse::kRegular ? entries_.begin() : entries_.end(),
                        {key, std::move(value), value_bytes + kOverheadBytes});
    index_.emplace(key, place);
    size_bytes_ += place->bytes;
    while (size_bytes_ > capacity_bytes_) {
      size_bytes_ -= entries_.back().bytes;
      index_.erase(entries_.back().key);
      entries_.pop_back();
    }
  }

 private:
  struct Entry {
    Key key;
    Value value;
    std::size_t bytes;
  };

  using Place = typename std::list<Entry>::iterator;
  using Index = std::conditional_t<std::is_integral_v<Key>, std::unordered_map<Key, Place>,
                                   std::map<Key, Place, Less>>;

  /// A list node and an index node.
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a key may be a pointer.
  static constexpr std::size_t kOverheadBytes = sizeof(Entry) + sizeof(Key) + 80;

  std::size_t capacity_bytes_;
  std::size_t size_bytes_ = 0;
  std::list<Entry> entries_;  // Most recently used first.
  Index index_;
};

}  // namespace sightline
