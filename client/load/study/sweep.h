#pragma once

#include <filesystem>

#include "client/load/study/plan.h"

namespace sightline {

struct SweepProgress {
  /// From 0, of those that there were still to do.
  std::size_t sitting = 0;
  std::size_t sittings = 0;
  std::size_t clients = 0;
  double seconds_left = 0;
  FleetProgress fleet;
};

struct SweepHooks {
  /// As in FleetSettings.
  std::function<bool(const SweepProgress&)> on_progress;
  /// After each sitting, with all that is complete.
  std::function<void(const Result&)> save;
};

/// Fills in what the site's server says of itself, and its form of any `route`. Throws Error.
void survey(Site& site, ConnectionSettings connection, const std::filesystem::path& route);

/// Whether `result` has that already, and no client of it failed.
bool has_sat(const Result& result, const Sitting& sitting);

/// Adds the sittings that `done` lacks. Of one that is cut short, nothing is saved, and the result
/// has only the combinations that it would otherwise lack. Throws Error if a server lets nobody in.
Result run_sweep(const SweepPlan& plan, Result done, unsigned threads, const SweepHooks& hooks);

}  // namespace sightline
