#include "common/geometry/gaze.h"

#include <algorithm>

#include "common/geometry/convex.h"

namespace sightline {

/// Each edge of the wedge is laid through the eye that is furthest outside it, so the two enclose
/// the wedges of all the eyes.
Ring Gaze::clip(Ring ring, const Rect& eyes) const {
  if (is_all_round()) return ring;
  for (const Vec2& edge :
       {direction_at(heading - half_width), -direction_at(heading + half_width)}) {
    const Vec2 outermost =
        std::ranges::min(corners_of(eyes), {}, [&](const Vec2& eye) { return cross(edge, eye); });
    if (!ring.empty()) ring = keep_left(ring, {outermost, edge});
  }
  return ring;
}

}  // namespace sightline
