#pragma once

#include <cmath>
#include <map>

namespace sightline {

/// Counts durations in bins that are each a hundredth wider than the last. So it stays small, and
/// any number of them add up to one whose percentiles are right to within that.
struct Histogram {
  static constexpr double kGrowth = 1.01;
  static constexpr double kLeastMs = 0.1;

  std::map<int, std::size_t> counts;

  static double ms_of(int bin) { return kLeastMs * std::pow(kGrowth, bin); }

  void add(double ms) {
    ++counts[static_cast<int>(
        std::lround(std::log(std::max(ms / kLeastMs, 1.0)) / std::log(kGrowth)))];
  }

  void add(const Histogram& other) {
    for (const auto& [bin, count] : other.counts) counts[bin] += count;
  }

  std::size_t total() const {
    std::size_t all = 0;
    for (const auto& [bin, count] : counts) all += count;
    return all;
  }

  /// As percentile() does.
  double percentile_ms(double percent) const {
    double rest = percent / 100 * static_cast<double>(total());
    for (const auto& [bin, count] : counts) {
      if ((rest -= static_cast<double>(count)) <= 0) return ms_of(bin);
    }
    return 0;
  }
};

}  // namespace sightline
