// Summaries of measurements. Each gives zero where there are none.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace sightline {

template <typename A, typename B>
double ratio(A numerator, B denominator) {
  return denominator == 0 ? 0 : static_cast<double>(numerator) / static_cast<double>(denominator);
}

inline double mean(const std::vector<double>& values) {
  return ratio(std::accumulate(values.begin(), values.end(), 0.0), values.size());
}

inline double standard_deviation(const std::vector<double>& values) {
  const double middle = mean(values);
  double sum = 0;
  for (const double value : values) sum += (value - middle) * (value - middle);
  return std::sqrt(ratio(sum, values.size()));
}

/// The smallest value that `percent` of them do not exceed: the least at 0, the greatest at 100.
inline double percentile(std::vector<double> values, double percent) {
  if (values.empty()) return 0;
  const double rank = std::ceil(percent / 100 * static_cast<double>(values.size()));
  const auto nth = values.begin() + std::max<std::ptrdiff_t>(std::lround(rank) - 1, 0);
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

/// Of points, in each coordinate apart. There must be at least one.
template <typename Point>
Point median(std::vector<Point> points) {
  Point middle{};
  const auto nth = points.begin() + std::ssize(points) / 2;
  for (int axis = 0; axis < Point::length(); ++axis) {
    std::ranges::nth_element(points, nth, {}, [&](const Point& p) { return p[axis]; });
    middle[axis] = (*nth)[axis];
  }
  return middle;
}

/// To three decimals, for printing.
inline double rounded(double value) {
  return std::round(value * 1000) / 1000;
}

}  // namespace sightline
