#include "server/visibility/funnel.h"

#include <array>

namespace sightline {

Rect Funnel::bounds() const {
  Rect rect;
  for (const Vec2& p : corners_) rect.add(p);
  return rect;
}

Funnel Funnel::clipped(const HalfPlane& half) const {
  Funnel inside;
  Funnel outside;
  if (split(half, inside, outside) == Side::kInside) return *this;
  return inside;
}

/// Which corners go where is hard to predict, so each is written to both parts, and then kept or
/// not.
void Funnel::cut(const HalfPlane& half, Funnel& inside, Funnel& outside) const {
  const double error = error_of(half);
  // Rounding can put more than two crossings on an edge of a sliver.
  const std::size_t most = 3 * corners_.size() / 2 + 2;
  inside.corners_.resize(most, boost::container::default_init);
  outside.corners_.resize(most, boost::container::default_init);
  Vec2* in = inside.corners_.data();
  Vec2* out = outside.corners_.data();
  Vec2 from = corners_.back();
  double at_from = half(from);
  for (const Vec2& to : corners_) {
    const double at_to = half(to);
    // From the nearer end, for the other may be huge.
    const bool is_near_start = std::abs(at_from) < std::abs(at_to);
    const std::array<Vec2, 2> ends{to, from};
    const std::array<double, 2> at_ends{at_to, at_from};
    *in = *out = ends[is_near_start] + (to - from) * (at_ends[is_near_start] / (at_from - at_to));
    const int crosses = static_cast<int>(std::min(at_from, at_to) < -error) &
                        static_cast<int>(std::max(at_from, at_to) > error);
    in += crosses;
    out += crosses;
    *in = *out = to;
    in += static_cast<int>(at_to >= -error);
    out += static_cast<int>(at_to <= error);
    from = to;
    at_from = at_to;
  }
  inside.corners_.resize(in - inside.corners_.data(), boost::container::default_init);
  outside.corners_.resize(out - outside.corners_.data(), boost::container::default_init);
}

}  // namespace sightline
