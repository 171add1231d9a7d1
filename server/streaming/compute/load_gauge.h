#pragma once

#include <algorithm>
#include <cmath>

#include "common/clock.h"
#include "server/streaming/policy.h"

namespace sightline {

/// Seconds of work for each second, averaged over the last few.
class LoadGauge {
 public:
  double share(Time now) const {
    return share_ * std::exp(-std::max(seconds(now - updated_), 0.0) / policy::kLoadMemorySeconds);
  }

  void add(Clock::duration work, Time now) {
    share_ = share(now) + seconds(work) / policy::kLoadMemorySeconds;
    updated_ = std::max(updated_, now);
  }

  /// Orders gauges as their shares do. It rises with add(), and does not change as time passes.
  double rank() const {
    return std::log(share_) + seconds(updated_.time_since_epoch()) / policy::kLoadMemorySeconds;
  }

 private:
  double share_ = 0;
  Time updated_;
};

}  // namespace sightline
