#pragma once

#include <functional>
#include <optional>

#include "client/load/results/result.h"

namespace sightline {

using Measure = std::function<double(const Tally&)>;

/// At 95% confidence, by Student's t over the repeats.
struct Interval {
  double low = 0;
  double high = 0;
};

/// Of the mean over the repeats, and within 0 and `most`. It is widened, if need be, to hold the
/// measure of all of them together. Nothing with fewer than two.
std::optional<Interval> interval_of(const Row& row, const Measure& measure,
                                    double most = kInfinity);

/// Of the measure of `to` less that of `from`. Repeats with the same seed have the same routes, so
/// they are paired where they can be, which takes the luck of the routes out of it.
std::optional<Interval> interval_of_change(const Row& from, const Row& to, const Measure& measure);

}  // namespace sightline
