#include "client/load/results/interval.h"

#include <boost/math/distributions/students_t.hpp>

#include "common/statistics.h"

namespace sightline {
namespace {

std::vector<double> samples_of(const Row& row, const Measure& measure) {
  std::vector<double> samples;
  samples.reserve(row.repeats.size());
  for (const auto& [seed, tally] : row.repeats) samples.push_back(measure(tally));
  return samples;
}

/// Of their mean.
double margin_of(const std::vector<double>& samples) {
  const auto freedom = static_cast<double>(samples.size() - 1);
  return quantile(boost::math::students_t(freedom), 0.975) * standard_deviation(samples) /
         std::sqrt(freedom);
}

}  // namespace

std::optional<Interval> interval_of(const Row& row, const Measure& measure, double most) {
  if (row.repeats.size() < 2) return std::nullopt;
  const std::vector<double> samples = samples_of(row, measure);
  const double pooled = measure(row.total());
  return Interval{std::clamp(mean(samples) - margin_of(samples), 0.0, pooled),
                  std::max(std::min(mean(samples) + margin_of(samples), most), pooled)};
}

std::optional<Interval> interval_of_change(const Row& from, const Row& to, const Measure& measure) {
  if (std::min(from.repeats.size(), to.repeats.size()) < 2) return std::nullopt;
  std::vector<double> changes;
  for (const auto& [seed, before] : from.repeats) {
    if (const auto after = to.repeats.find(seed); after != to.repeats.end())
      changes.push_back(measure(after->second) - measure(before));
  }
  const bool is_paired = changes.size() == std::max(from.repeats.size(), to.repeats.size());
  // Otherwise the two margins are joined, which errs on the wide side.
  const double margin = is_paired ? margin_of(changes)
                                  : std::hypot(margin_of(samples_of(from, measure)),
                                               margin_of(samples_of(to, measure)));
  const double middle = mean(samples_of(to, measure)) - mean(samples_of(from, measure));
  return Interval{middle - margin, middle + margin};
}

}  // namespace sightline
