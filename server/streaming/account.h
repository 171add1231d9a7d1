#pragma once

#include <memory>

#include "common/lru_cache.h"
#include "server/streaming/load_gauge.h"

namespace sightline {

/// What one client has lately used of something that all share. Copies are the same account.
class Account {
 public:
  /// A twentieth of a thread, or a tenth of a second at once. To join and walk takes far less.
  static constexpr double kAllowance = 0.05;

  void charge(Clock::duration work, Time now) const { use_->add(work, now); }
  bool is_overdrawn(Time now) const { return use_->share(now) > kAllowance; }

  /// One who takes more than the allowance must not push what others use out of a cache.
  CacheUse cache_use(Time now) const {
    return is_overdrawn(now) ? CacheUse::kGuest : CacheUse::kRegular;
  }

  /// As LoadGauge::rank().
  double rank() const { return use_->rank(); }

  bool operator==(const Account&) const = default;

 private:
  std::shared_ptr<LoadGauge> use_ = std::make_shared<LoadGauge>();
};

}  // namespace sightline
