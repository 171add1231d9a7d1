#include "common/geometry/gaze.h"

#include "common/geometry/convex.h"

namespace sightline {

/// Each edge of the wedge is laid through the eye that is furthest outside it, so the two enclose
/// the wedges of all the eyes.
Ring Gaze::clip(Ring ring, const Ball& eyes) const {
  if (is_all_round()) return ring;
  for (const Vec2& edge :
       {direction_at(heading - half_width), -direction_at(heading + half_width)}) {
    if (!ring.empty()) ring = keep_left(ring, Line{eyes.centre, edge}.moved_left(-eyes.radius));
  }
  return ring;
}

}  // namespace sightline
