#pragma once

#include <deque>

#include "common/clock.h"

namespace sightline {

/// How much TCP lets be in flight on a link that loses packets: slow start, and then CUBIC (RFC
/// 9438), which is Linux's default.
class CongestionWindow {
 public:
  static constexpr std::size_t kPacketBytes = 1448;

  /// When a packet that is `ready` may leave.
  Time admit(std::size_t bytes, Time ready);
  void on_sent(std::size_t bytes, Time acknowledged_at);
  /// Of the packet that left at `now`. Any more until it has been made good count as the same loss.
  void on_loss(Time now, Time made_good_at, bool is_timeout);

 private:
  void grow(double packets, Time now);

  struct Flight {
    std::size_t bytes;
    Time acknowledged_at;
  };
  std::deque<Flight> flights_;
  std::size_t bytes_in_flight_ = 0;

  // In packets.
  double size_ = 10;
  double slow_start_until_ = 1e9;
  double size_at_loss_ = 0;
  double reno_size_ = 0;
  Time recovered_at_;
};

}  // namespace sightline
