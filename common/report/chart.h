// Line charts as inline SVG, for the pages of html.h.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/file_kind.h"
#include "common/geometry/geometry.h"

namespace sightline {

enum class Scale {
  /// From zero.
  kLinear,
  /// From zero by square roots, so that small values can be told from none.
  kRoot,
  kLog,
  /// With a tick at each value that the data has.
  kLogAtPoints,
};

struct Axis {
  std::string label;
  Scale scale = Scale::kLinear;
};

struct Series {
  std::string name;
  /// In order of x.
  std::vector<Vec2> points;
  /// A value that has no x, drawn apart at the right.
  std::optional<double> aside;
  /// Error bars, each an x with its low and its high. That of `aside` has an x of 0.
  std::vector<Vec3> intervals;
  /// What a theory expects. It is dashed.
  std::vector<Vec2> predicted;
  /// Its points are only the corners of its line.
  bool is_staircase = false;
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::string aside_label;
  std::vector<Series> series;
};

/// The charts side by side, under the legend of the first. Those with the same y label share a
/// range.
std::string charts_html(const std::vector<Chart>& charts);

/// The same as a file of its own, in rows that each have their own ranges.
std::string figure_svg(std::string_view title, const std::vector<std::vector<Chart>>& rows);
FileKind figure_kind(std::string_view title);

}  // namespace sightline
