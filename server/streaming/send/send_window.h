#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

#include "common/clock.h"
#include "server/streaming/policy.h"

namespace sightline {

struct LinkEstimate {
  double bytes_per_s = 0;
  double round_trip_s = 0;
  /// The longest of late for which it has carried nothing, though it had something to carry.
  double stall_s = 0;
};

/// Limits the bytes in flight to one client. Bytes that wait in a network buffer cannot be
/// overtaken when the eye turns or jumps, so the window grows only while acknowledgements come back
/// about as fast as they ever have, and shrinks when they queue (after LEDBAT, RFC 6817).
class SendWindow {
 public:
  std::size_t size_bytes() const { return size_; }
  bool is_open() const { return sent_ - acknowledged_ < size_; }
  /// A short answer may go a little beyond the window, and so need not wait behind prefetch.
  bool has_room_for_reply() const {
    return sent_ - acknowledged_ < size_ + policy::kLeastWindowBytes;
  }

  /// The size for a message of pieces.
  std::size_t batch_bytes() const {
    return std::min(size_ / policy::kBatchesEachWindow, policy::kMostBatchBytes);
  }

  /// Nothing before the first Ack. Its rate is infinite until enough has been sent to tell, which
  /// on a thin link is two or three frames.
  std::optional<LinkEstimate> link() const;

  void on_sent(std::size_t bytes, Time now);

  /// For a few bytes that the client will not acknowledge soon, and so say nothing of the link.
  void on_sent_untimed(std::size_t bytes) { sent_ += bytes; }

  /// `total` counts from the start of the connection. Throws Error if it is more than was sent.
  void on_acknowledged(std::uint64_t total, Time now);

 private:
  struct Flight {
    std::uint64_t end;
    Time sent_at;
    std::uint64_t acknowledged_then;
  };

  void time_the_gap(const Flight& landed, Time now);
  void time_the_stall(const Flight& landed, std::size_t bytes, Time now);

  std::size_t size_ = 2 * policy::kLeastWindowBytes;
  std::uint64_t sent_ = 0;
  std::uint64_t acknowledged_ = 0;
  std::deque<Flight> flights_;
  Clock::duration best_round_trip_ = Clock::duration::max();
  double bytes_per_s_ = 0;
  std::optional<Flight> last_landed_;
  Time last_landed_at_;
  double stall_s_ = 0;
  /// Of the flights that waited for the link behind another.
  std::uint64_t queued_bytes_ = 0;
  Clock::duration queued_time_{};
};

}  // namespace sightline
