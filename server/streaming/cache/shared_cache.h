#pragma once

#include <mutex>
#include <optional>

#include "common/lru_cache.h"

namespace sightline {

/// What the workers have made for one network thread, and need not make again for another. Only
/// workers use it, so no network thread ever waits for its lock.
template <typename Key, typename Value, typename Less = std::less<Key>>
class SharedCache {
 public:
  explicit SharedCache(std::size_t capacity_bytes) : cache_(capacity_bytes) {}

  std::optional<Value> find(const Key& key, CacheUse use) {
    const std::scoped_lock lock(mutex_);
    const Value* found = cache_.find(key, use);
    return found != nullptr ? std::optional(*found) : std::nullopt;
  }

  void insert(const Key& key, Value value, std::size_t value_bytes, CacheUse use) {
    const std::scoped_lock lock(mutex_);
    cache_.insert(key, std::move(value), value_bytes, use);
  }

 private:
  std::mutex mutex_;
  LruCache<Key, Value, Less> cache_;
};

}  // namespace sightline
