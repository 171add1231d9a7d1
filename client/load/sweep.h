// Lag against viewcell size: the same routes, travelled with every combination of cell size, speed
// and link.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "client/load/fleet.h"

namespace sightline {

struct SweepPlan {
  /// Its cell size, speed, link and route are replaced.
  Traveller traveller;
  /// Zero stands for auto.
  std::vector<double> cell_sizes_m;
  std::vector<double> speeds_kmh;
  /// As Link::parse() takes them.
  std::vector<std::string> links;
  std::size_t clients_each = 0;
  std::uint64_t seed = 0;
};

struct SweepRow {
  double cell_size_m = 0;
  double speed_kmh = 0;
  std::string link;
  Tally tally;

  /// Lag comes at crossings, so a row says little until its clients have had one each, on average.
  /// Nor can it be judged if any of them failed, or had no view.
  bool has_enough_data() const {
    return tally.clients > 0 && tally.crossings >= tally.clients &&
           tally.failed() + tally.without_view == 0;
  }
};

struct SweepResult {
  std::vector<SweepRow> rows;
  bool generator_was_bottleneck = false;

  std::size_t thin_row_count() const {
    return rows.size() - std::ranges::count_if(rows, &SweepRow::has_enough_data);
  }
};

/// The route of the nth client of a run.
inline std::uint64_t route_seed(std::uint64_t run_seed, std::size_t client) {
  return Random(run_seed).next() + client;
}

/// A link has commas of its own, so a time or a loss goes with what is before it: "dsl,1mbit,100ms"
/// is two.
std::vector<std::string> split_links(const std::vector<std::string>& words);

/// All combinations run at once, so that each has the whole duration to cross its cells.
SweepResult run_sweep(const SweepPlan& plan, const FleetSettings& settings);

/// The rows of fixed sizes that have enough data.
std::vector<const SweepRow*> comparable_sizes(const SweepResult& result, double speed_kmh,
                                              const std::string& link);

/// Of those whose wait, for the first view and as lag, is within a thousandth of the time of the
/// least, the one with the fewest bytes a kilometre. Null if there is none.
const SweepRow* best_fixed_size(const SweepResult& result, double speed_kmh,
                                const std::string& link);

}  // namespace sightline
