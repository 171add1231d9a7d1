#include "client/load/study/findings.h"

#include <algorithm>

#include "common/statistics.h"

namespace sightline {
namespace {

/// It surely waits longer, or else it surely takes more bytes and does not wait much less.
bool is_beaten(const Row& other, const Row& best, bool waits_equally) {
  const auto wait = interval_of_change(best, other, &Tally::wait_fraction);
  const auto bytes = interval_of_change(best, other, &Tally::bytes_per_km);
  return wait && bytes &&
         ((!waits_equally && wait->low > 0) || (bytes->low > 0 && wait->low >= -kEqualWait));
}

}  // namespace

std::vector<Curve> curves_of(const Result& result) {
  std::vector<Curve> curves;
  for (const Row& row : result.rows) {
    const auto own = std::ranges::find_if(curves, [&](const Curve& curve) {
      Combination resized = curve.front()->combination;
      resized.cell_size_m = row.combination.cell_size_m;
      return resized == row.combination;
    });
    (own != curves.end() ? *own : curves.emplace_back()).push_back(&row);
  }
  for (Curve& curve : curves)
    std::ranges::sort(curve, {}, [](const Row* row) { return row->combination.cell_size_m; });
  return curves;
}

Verdict verdict_on(const Curve& curve) {
  Curve sizes = curve;
  std::erase_if(sizes, [](const Row* row) {
    return row->combination.cell_size_m == 0 || !row->has_enough_data();
  });
  if (sizes.empty()) return {};
  const auto wait_of = [](const Row* row) { return row->total().wait_fraction(); };
  Verdict verdict{sizes.size(), std::ranges::min(sizes, {}, wait_of)};
  const double most_wait = wait_of(verdict.least_waiting) + kEqualWait;
  const Row* best = std::ranges::min(sizes, {}, [&](const Row* row) {
    return std::pair(wait_of(row) > most_wait, row->total().bytes_per_km());
  });
  verdict.contenders = {best};
  for (const Row* other : sizes) {
    if (other != best && !is_beaten(*other, *best, wait_of(other) <= most_wait))
      verdict.contenders.push_back(other);
  }
  return verdict;
}

std::optional<double> koltun_load(const Row& row) {
  constexpr double kNeighbours = 5;
  const Combination& own = row.combination;
  const Tally all = row.total();
  if (own.cell_size_m == 0 || all.later_sets == 0) return std::nullopt;
  const double bytes_per_s = ratio(all.capacity_bytes, seconds(all.first_wait + all.time));
  const double each_s = ratio(all.set_compute_ms, all.sets) / 1000 +
                        ratio(ratio(all.later_set_bytes, all.later_sets), bytes_per_s);
  return kNeighbours * each_s / (own.cell_size_m / (own.speed_kmh / 3.6));
}

}  // namespace sightline
