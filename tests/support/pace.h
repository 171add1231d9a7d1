// For tests of the load generator, which runs in real time.
#pragma once

#include <fmt/core.h>

#include "tests/support/process.h"

namespace sightline {

/// Stretches a run in time. To make its times longer, and its speeds and rates lower, by one factor
/// is to run it on a machine that is so much faster.
struct Pace {
  double stretch = 1;

  std::string time(double value) const { return fmt::format("{}", value * stretch); }
  std::string speed(double value) const { return fmt::format("{}", value / stretch); }
};

/// Runs it ever more slowly until the machine keeps up. A fault does not go away with time, so then
/// the last outcome shows it.
inline Outcome run_at_a_kept_pace(const std::function<Command(const Pace&)>& command,
                                  const std::function<bool(const Outcome&)>& has_kept_up) {
  constexpr double kSlowest = 27;
  for (Pace pace;; pace.stretch *= 3) {
    Outcome outcome = run(command(pace));
    if (pace.stretch == kSlowest || has_kept_up(outcome)) return outcome;
  }
}

/// Every client was let in, and had a view.
inline bool has_succeeded(const Outcome& outcome) {
  return outcome.status == 0;
}

}  // namespace sightline
