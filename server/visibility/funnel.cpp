#include "server/visibility/funnel.h"

namespace sightline {

Vec2 Funnel::middle() const {
  Vec2 sum{0};
  for (const Vec2& p : corners_) sum += p;
  return sum / static_cast<double>(corners_.size());
}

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

void Funnel::cut(const HalfPlane& half, Funnel& inside, Funnel& outside) const {
  const double error = error_of(half);
  Vec2 from = corners_.back();
  double at_from = half(from);
  for (const Vec2& to : corners_) {
    const double at_to = half(to);
    if (std::min(at_from, at_to) < -error && std::max(at_from, at_to) > error) {
      // From the nearer end, for the other may be huge.
      const bool is_near_start = std::abs(at_from) < std::abs(at_to);
      const Vec2 crossing = (is_near_start ? from : to) +
                            (to - from) * ((is_near_start ? at_from : at_to) / (at_from - at_to));
      inside.corners_.push_back(crossing);
      outside.corners_.push_back(crossing);
    }
    if (at_to >= -error) inside.corners_.push_back(to);
    if (at_to <= error) outside.corners_.push_back(to);
    from = to;
    at_from = at_to;
  }
}

}  // namespace sightline
