#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/core/lag_meter.h"
#include "client/core/outage_meter.h"
#include "client/load/histogram.h"

namespace sightline {

/// What happened to one simulated client, or to any number of them together.
struct Tally {
  std::size_t clients = 0;
  /// How many failed, by reason.
  std::map<std::string, std::size_t> failures;
  std::size_t crossings = 0;
  double distance_m = 0;
  std::uint64_t bytes = 0;
  /// The part of those that was textures.
  std::uint64_t texture_bytes = 0;
  Outages outages;

  /// Still connected at the end, but without a complete view yet.
  std::size_t without_view = 0;
  /// Those without a view count for as long as they had waited.
  std::vector<double> first_views_ms;
  /// The sum of the waits that ended in a first view.
  Clock::duration first_wait{};
  /// These count from each client's first view. One that never had a view lagged all its time.
  std::size_t lag_events = 0;
  LagTimes lag;
  Clock::duration time{};
  /// The part of `time` in which an ε-set was drawn.
  Clock::duration instant_time{};
  /// The part in which nothing was missing, but some detail was still to come.
  Clock::duration detail_pending{};

  /// How many were told at least once that the server was full.
  std::size_t turned_away = 0;
  /// The longest from connecting until the server let one in or turned it away, or until the end.
  Clock::duration longest_for_an_answer{};
  /// The part of `time`, and of the lag, that is of those who never had a view.
  Clock::duration time_outside{};

  /// Sums over the cell sets received.
  std::size_t sets = 0;
  std::size_t set_objects = 0;
  double set_compute_ms = 0;
  double set_cell_size_m = 0;

  /// After the first view: the sets of neighbouring cells, and the bytes that they and their bases
  /// took.
  std::size_t later_sets = 0;
  std::uint64_t later_set_bytes = 0;
  /// What the links could have carried down while their clients were there; zero for no limit.
  double capacity_bytes = 0;
  Histogram lag_durations;

  void add(const Tally& part);

  std::size_t failed() const;
  double lag_fraction() const { return share_of_time(lag.total()); }
  /// Of those who had a view.
  double lag_fraction_inside() const;
  /// Lag and the wait for a first view together, as a share of all the time since joining.
  double wait_fraction() const;
  double share_of_time(Clock::duration part) const;
  double bytes_per_client() const;
  double bytes_per_km() const;
  double blur_fraction() const { return share_of_time(detail_pending); }
  double cell_size_m() const;
};

/// Some client must have failed.
[[noreturn]] void fail_with_commonest_reason(const Tally& all);

/// Throws Error if any client failed, or never had a view.
void require_views(const Tally& all);

}  // namespace sightline
