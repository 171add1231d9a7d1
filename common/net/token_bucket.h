#pragma once

#include <algorithm>

#include "common/clock.h"

namespace sightline {

/// Allows so much each second, and saves what is not used up to a burst. It starts full.
class TokenBucket {
 public:
  TokenBucket(double each_second, double burst)
      : each_second_(each_second), burst_(burst), tokens_(burst) {}

  /// Takes nothing if there is not enough.
  bool take(double count, Time now) {
    give(each_second_ * std::max(seconds(now - updated_), 0.0));
    updated_ = now;
    if (tokens_ < count) return false;
    tokens_ -= count;
    return true;
  }

  void give(double count) { tokens_ = std::min(tokens_ + count, burst_); }

 private:
  double each_second_;
  double burst_;
  double tokens_;
  Time updated_;
};

}  // namespace sightline
