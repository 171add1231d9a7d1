#pragma once

#include <algorithm>
#include <atomic>

#include "common/clock.h"

namespace sightline {

/// How near one network thread is to all that it can serve. What limits it differs from city to
/// city and from crowd to crowd, so it is not predicted but read off the queues, which stay short
/// until the limit is reached and then grow without end.
struct Saturation {
  /// The share of the time in which the thread had something to do.
  double busy_share = 0;
  /// How long a message waited to be read and then for its turn, on average.
  Clock::duration network_wait{};
  /// Of the oldest requests for a worker or for the disk: one that a client's view depends on, one
  /// for a cell that it is about to enter, and one that has more time.
  Clock::duration view_wait{};
  Clock::duration prefetch_wait{};
  Clock::duration other_wait{};
  /// Of the client that has waited longest for the thread's spare time, to be sent finer pieces.
  Clock::duration detail_wait{};

  /// From 0, and full at 1. A join takes a few dozen turns and a few requests, so at these limits
  /// it takes a few seconds, while those inside still have their next cells in time.
  double fullness() const {
    constexpr double kWhenNeverIdle = 0.9;
    return std::max({kWhenNeverIdle * busy_share, seconds(network_wait) / 0.15,
                     seconds(view_wait) / 1.5, seconds(prefetch_wait) / 0.5,
                     seconds(other_wait) / 12, seconds(detail_wait) / 45});
  }
};

/// The places for walkers, which all network threads give out.
class Seats {
 public:
  explicit Seats(std::size_t count) : count_(count) {}

  bool take() {
    if (taken_.fetch_add(1) < count_) return true;
    give_back();
    return false;
  }
  void give_back() { --taken_; }

  double fullness() const { return static_cast<double>(taken_) / static_cast<double>(count_); }

 private:
  std::size_t count_;
  std::atomic<std::size_t> taken_ = 0;
};

}  // namespace sightline
