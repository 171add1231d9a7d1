#pragma once

#include <algorithm>

namespace sightline {

/// A part of a segment, which runs from 0 to 1.
struct Interval {
  double from = 0;
  double to = 1;

  bool empty() const { return from >= to; }
  double middle() const { return (from + to) / 2; }

  /// The part in which a quantity that changes evenly along the whole segment is not negative.
  Interval where_positive(double at_start, double at_end) const {
    if (at_start >= 0 && at_end >= 0) return *this;
    if (at_start < 0 && at_end < 0) return {1, 0};
    const double zero = at_start / (at_start - at_end);
    return at_start < 0 ? Interval{std::max(from, zero), to} : Interval{from, std::min(to, zero)};
  }
};

}  // namespace sightline
