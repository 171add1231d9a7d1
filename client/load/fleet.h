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

/// How hard the load generator itself had to work.
struct Strain {
  /// The share of one core that the busiest thread took.
  double cpu_share = 0;
  /// How late the clients' steps were taken.
  double lateness_ms_p99 = 0;

  /// Whether the simulation fell behind, so that the figures are partly its own and not the
  /// server's.
  bool was_bottleneck() const { return cpu_share > 0.9 || lateness_ms_p99 > 250; }

  void add(const Strain& other) {
    cpu_share = std::max(cpu_share, other.cpu_share);
    lateness_ms_p99 = std::max(lateness_ms_p99, other.lateness_ms_p99);
  }
};

/// The route of the nth client of a run.
inline std::uint64_t route_seed(std::uint64_t run_seed, std::size_t client) {
  return Random(run_seed).next() + client;
}

/// Runs every traveller at once, in this process. It stops early if they have all failed. The
/// `observer` is called on all its threads, and what it throws ends the run.
Strain run_fleet(std::span<const Traveller> travellers, const FleetSettings& settings,
                 Observer& observer);

}  // namespace sightline
