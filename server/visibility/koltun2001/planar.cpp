#include "server/visibility/koltun2001/planar.h"

#include "server/visibility/funnel.h"

namespace sightline {

// A ray misses a connected piece only by passing below all its corners, or above them all. Both
// sets are convex, so what is still open stays a list of convex polygons.
bool blocks_every_ray(const CrossSection& pieces) {
  struct Open {
    Funnel rays;
    std::size_t next_piece;
  };
  std::vector<Open> open{{Funnel({{0, 0}, {1, 1}}), 0}};
  while (!open.empty()) {
    const Open last = std::move(open.back());
    open.pop_back();
    if (last.next_piece == pieces.size()) return false;
    Funnel below = last.rays;
    Funnel above = last.rays;
    for (const DualLine& line : pieces[last.next_piece]) {
      if (!below.empty()) below = below.clipped({-line.slope, -1, line.high});
      if (!above.empty()) above = above.clipped({line.slope, 1, -line.low});
    }
    if (!below.empty()) open.push_back({std::move(below), last.next_piece + 1});
    if (!above.empty()) open.push_back({std::move(above), last.next_piece + 1});
  }
  return true;
}

}  // namespace sightline
