#pragma once

#include <map>

#include "client/load/event.h"

namespace sightline {

/// Where clients went, and where they lagged.
struct LagMap {
  static constexpr double kSquareM = 10;

  struct Square {
    std::size_t crossings = 0;
    double lag_s = 0;
  };
  std::map<std::pair<int, int>, Square> squares;

  void add(const Event& event);
  void add(const LagMap& other);

  /// Empty if nobody went anywhere.
  std::string to_svg(std::string_view title) const;
};

}  // namespace sightline
