#pragma once

#include "client/load/fleet.h"
#include "client/load/results/combination.h"
#include "client/load/results/lag_map.h"
#include "client/load/results/setup.h"

namespace sightline {

struct Row {
  Combination combination;
  /// By seed.
  std::map<std::uint64_t, Tally> repeats;

  Tally total() const;

  /// Lag comes at crossings, so a row says little until its clients have had one each, on average.
  /// Nor can it be judged if any of them failed, or had no view.
  bool has_enough_data() const;
};

/// All that was measured by a run, by a sweep, or by several of either together. It keeps counts
/// and samples, and no means or percentiles, so nothing is lost when results are merged.
struct Result {
  enum class Kind { kRun, kSweep };

  Kind kind = Kind::kRun;
  std::vector<Setup> setups;
  /// A run has one.
  std::vector<Row> rows;
  /// By city.
  std::map<std::string, LagMap> maps;
  Strain strain;
  /// Of a sweep that was not merged: the digest of its plan.
  std::string plan;
  bool is_finished = true;

  /// It is added if there is none.
  Row& row_for(const Combination& combination);
  /// Clients of the same combination and seed count as one repeat.
  void add(const Result& other);

  Tally total() const;
  Factors varying_factors() const;
};

/// Of load generators that ran side by side, or one after another. Throws Error if they do not
/// belong together. Each has its name.
Result merged(const std::vector<std::pair<std::string, Result>>& parts);

}  // namespace sightline
