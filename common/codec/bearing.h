#pragma once

#include <cmath>

#include "common/geometry/geometry.h"

namespace sightline {

using GridStep = glm::vec<2, std::int64_t>;

/// Measures steps in plan along and across a direction. Walls mostly run on, or turn square, so one
/// of the two is then nearly zero. It turns by three shears (Paeth 1986), which can be undone
/// exactly in spite of their rounding.
class Bearing {
 public:
  /// East.
  Bearing() = default;

  /// `direction` is not zero.
  explicit Bearing(const GridStep& direction) : is_reversed_(direction.x < 0) {
    const Vec2 d = is_reversed_ ? -direction : direction;
    const double length = std::sqrt(d.x * d.x + d.y * d.y);
    sine_ = d.y / length;
    half_tangent_ = d.y / (length + d.x);
  }

  GridStep to_local(GridStep step) const {
    if (is_reversed_) step = -step;
    step.x += share(half_tangent_, step.y);
    step.y -= share(sine_, step.x);
    step.x += share(half_tangent_, step.y);
    return step;
  }

  GridStep from_local(GridStep step) const {
    step.x -= share(half_tangent_, step.y);
    step.y += share(sine_, step.x);
    step.x -= share(half_tangent_, step.y);
    return is_reversed_ ? -step : step;
  }

 private:
  static std::int64_t share(double factor, std::int64_t of) {
    return static_cast<std::int64_t>(std::floor(factor * static_cast<double>(of) + 0.5));
  }

  bool is_reversed_ = false;
  double sine_ = 0;
  double half_tangent_ = 0;
};

}  // namespace sightline
