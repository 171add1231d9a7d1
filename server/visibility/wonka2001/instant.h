// Instant Visibility (Wonka, Wimmer and Sillion 2001): what one point sees past shrunk occluders is
// all that its neighbourhood sees past the real ones.
//
//   section 4.2       the ε-PVS                       instant.cpp
//   section 4.5       giving up on a slow query       SweepSettings::deadline
//   sections 5.3-5.4  shrinking by erosion            erosion.h
//   section 5.1       point visibility, all round     sweep.h, with a region of one point
#pragma once

#include <memory>
#include <mutex>

#include "common/checkpoint.h"
#include "common/clock.h"
#include "common/geometry/neighbourhood.h"
#include "common/lru_cache.h"
#include "server/scene/scene.h"

namespace sightline {

/// Shrinks an occluder when a query first needs it, and keeps the result in a bounded cache. Any
/// number of threads may ask at once.
class InstantVisibility {
 public:
  static constexpr std::size_t kDefaultCacheBytes = 64'000'000;

  /// `scene` must outlive this.
  explicit InstantVisibility(const Scene& scene, std::size_t cache_bytes = kDefaultCacheBytes)
      : scene_(scene), shrunk_(cache_bytes) {}

  /// For an edited scene. It keeps the shrunk occluders of `before` that the change cannot affect.
  InstantVisibility(const Scene& scene, const InstantVisibility& before, const Change& change);

  /// Conservative, whatever the deadline. ε is rounded up with epsilon_step().
  IdSet pvs(const Neighbourhood& region, Time deadline = Time::max(),
            const Checkpoint& checkpoint = {}, const Cut& cut = {}) const;

  std::size_t cached_bytes() const;

 private:
  using Crests = std::shared_ptr<const std::vector<Path>>;

  Crests shrunk(ObjectId id, double epsilon) const;

  const Scene& scene_;
  mutable std::mutex mutex_;
  mutable LruCache<std::pair<ObjectId, double>, Crests> shrunk_;
};

}  // namespace sightline
