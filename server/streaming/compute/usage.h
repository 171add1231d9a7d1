#pragma once

#include <memory>

#include "common/lru_cache.h"
#include "server/streaming/compute/load_gauge.h"

namespace sightline {

/// What one client has lately used of something that all share. Copies are one and the same.
class Usage {
 public:
  void charge(Clock::duration work, Time now) const { use_->add(work, now); }
  bool is_overdrawn(Time now) const { return use_->share(now) > policy::kUsageAllowance; }

  /// One who takes more than the allowance must not push what others use out of a cache.
  CacheUse cache_use(Time now) const {
    return is_overdrawn(now) ? CacheUse::kGuest : CacheUse::kRegular;
  }

  /// As LoadGauge::rank().
  double rank() const { return use_->rank(); }

  bool operator==(const Usage&) const = default;

 private:
  std::shared_ptr<LoadGauge> use_ = std::make_shared<LoadGauge>();
};

}  // namespace sightline
