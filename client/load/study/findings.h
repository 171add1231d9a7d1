// What can be concluded from a sweep.
#pragma once

#include "client/load/results/interval.h"

namespace sightline {

/// The rows that differ only in cell size, by size, with auto first.
using Curve = std::vector<const Row*>;
std::vector<Curve> curves_of(const Result& result);

/// Sizes whose `wait_fraction` is within this of the least wait equally.
constexpr double kEqualWait = 0.001;

/// Among the fixed sizes that have enough data.
struct Verdict {
  std::size_t sizes_compared = 0;
  /// Null if there are none.
  const Row* least_waiting = nullptr;
  /// Of those that wait equally with that, the one with the fewest bytes a kilometre; and then all
  /// that the data cannot tell from it.
  Curve contenders;

  /// Null unless the data tells it from all the others.
  const Row* best() const {
    return sizes_compared > 1 && contenders.size() == 1 ? contenders.front() : nullptr;
  }
};
Verdict verdict_on(const Curve& curve);

/// Koltun et al. (2001) expect no lag while five neighbours can be computed and sent in the time
/// that it takes to cross a cell. This is the first of those times over the second, from the row's
/// own means. Nothing for auto, or if no neighbour was sent.
std::optional<double> koltun_load(const Row& row);

/// The share of the time that a client waits, if it gets on no faster than that.
inline double lag_at_load(double load) {
  return load > 1 ? 1 - 1 / load : 0;
}

}  // namespace sightline
