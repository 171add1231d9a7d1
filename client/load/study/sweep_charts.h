#pragma once

#include "client/load/study/findings.h"
#include "common/report/chart.h"

namespace sightline {

/// Something that is plotted against cell size.
struct Plot {
  Axis axis;
  Measure measure;
  /// From the measure's unit to the axis's.
  double scale = 1;
  /// As in interval_of().
  double most = kInfinity;
  bool needs_crossings = true;
  bool has_prediction = false;
};

/// For each city a row, with a chart for each speed and a line for each of the other combinations.
using ChartRows = std::vector<std::vector<Chart>>;
ChartRows charts_against_size(const Result& result, const Plot& plot);

/// The same rows and charts, with a line for each size: how often lag lasted at least so long.
ChartRows charts_of_lag_durations(const Result& result);

/// For each city, the size of a set and the time to compute it.
ChartRows charts_of_sets(const Result& result);

}  // namespace sightline
