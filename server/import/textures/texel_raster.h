#pragma once

#include <algorithm>
#include <array>

#include "common/geometry/geometry.h"

namespace sightline {

/// Calls `visit(y, first, last)` for each row of the texels whose middles are in a triangle, or on
/// its edge, and within an image of `size`. Its corners are in texels.
template <typename Visit>
void for_each_row(const std::array<Vec2, 3>& corners, const glm::ivec2& size, const Visit& visit) {
  const auto first_from = [](double low, int count) {
    return static_cast<int>(std::clamp<double>(std::ceil(low - 0.500001), 0, count));
  };
  const auto last_up_to = [](double high, int count) {
    return static_cast<int>(std::clamp<double>(std::floor(high - 0.499999), -1, count - 1));
  };
  const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y});
  for (int y = first_from(top, size.y), end = last_up_to(bottom, size.y); y <= end; ++y) {
    const double middle = std::clamp(y + 0.5, top, bottom);
    double left = kInfinity;
    double right = -kInfinity;
    for (int i = 0; i < 3; ++i) {
      const Vec2& a = corners[i];
      const Vec2& b = corners[(i + 1) % 3];
      if (a.y == b.y || (middle - a.y) * (middle - b.y) > 0) continue;
      const double x = a.x + (b.x - a.x) * (middle - a.y) / (b.y - a.y);
      left = std::min(left, x);
      right = std::max(right, x);
    }
    if (first_from(left, size.x) <= last_up_to(right, size.x))
      visit(y, first_from(left, size.x), last_up_to(right, size.x));
  }
}

}  // namespace sightline
