#pragma once

#include <functional>
#include <span>

#include "client/load/simulated_client.h"

namespace sightline {

struct FleetProgress {
  double elapsed_s = 0;
  std::size_t started = 0;
  std::size_t lagging = 0;
  std::size_t failed = 0;
};

struct FleetSettings {
  /// Clients join evenly over the ramp, and all stop `duration_s` after its end.
  double ramp_s = 0;
  double duration_s = 0;
  unsigned threads = 1;
  /// Called about once a second, on the calling thread. It returns false to stop early.
  std::function<bool(const FleetProgress&)> on_progress;
};

struct FleetResult {
  /// For each traveller; empty for one that never started.
  std::vector<Tally> tallies;

  /// The share of one core that the busiest thread took.
  double cpu_share = 0;
  /// How late the clients' steps were taken.
  double lateness_ms_p99 = 0;

  /// Whether the simulation fell behind, so that the figures are partly its own and not the
  /// server's.
  bool was_bottleneck() const { return cpu_share > 0.9 || lateness_ms_p99 > 250; }
};

/// Runs every traveller at once, in this process. It stops early if they have all failed.
FleetResult run_fleet(std::span<const Traveller> travellers, const FleetSettings& settings);

}  // namespace sightline
