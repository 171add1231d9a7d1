// A slower network, simulated in the client.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "client/core/congestion_window.h"
#include "client/core/link_trace.h"
#include "common/clock.h"
#include "common/random.h"

namespace sightline {

struct Link {
  /// In each direction; zero for no limit.
  double bits_per_s = 0;
  Clock::duration round_trip{};
  /// The most that is added, at random, to the delay in each direction.
  Clock::duration jitter{};
  /// The share of packets that are lost, in each direction.
  double loss = 0;

  /// From a name (56k, dsl, 4g, lan) or RATE,ROUND_TRIP[,JITTER][,LOSS], like "10mbit,50ms,1%".
  /// Throws UsageError.
  static Link parse(std::string_view text);

  bool is_shaped() const {
    return bits_per_s > 0 || loss > 0 || round_trip + jitter > Clock::duration{};
  }
};

/// One direction of a link. Frames take turns on it, and arrive in order, so a packet that is lost
/// holds up all that follows until it has been sent again.
class Pipe {
 public:
  /// A `replay` takes the place of the link's rate.
  Pipe(const Link& link, std::uint64_t seed, std::optional<Replay> replay = {});

  bool is_shaped() const { return link_.is_shaped() || replay_; }

  /// When a frame that enters at `now` has wholly arrived.
  Time carry(std::size_t bytes, Time now);

  /// When the pipe can begin on another frame.
  Time free_at() const { return free_at_; }

 private:
  void pass(std::size_t bytes);
  Time carry_lossy_packet(std::size_t bytes, bool is_in_a_stream);
  Clock::duration wait_for_resend(bool is_in_a_stream);

  Link link_;
  Random random_;
  std::optional<Replay> replay_;
  /// Null unless packets are lost.
  std::unique_ptr<CongestionWindow> window_;
  Time free_at_;
  Time last_arrival_;
};

}  // namespace sightline
