#include "server/visibility/dual_ray.h"

#include <algorithm>

#include "server/visibility/sweep.h"
#include "server/visibility/weld.h"

namespace sightline {

IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution, Time deadline,
                   const Checkpoint& checkpoint) {
  Path crest;
  const auto crests_of = [&](ObjectId id, CrestSink& sink) {
    for (const Occluder& occluder : scene[id].occluders) {
      for (const Ring& ring : occluder.footprint) {
        crest.clear();
        for (const Vec2& p : ring) crest.emplace_back(p, occluder.top_at(p));
        crest.emplace_back(ring.front(), occluder.top_at(ring.front()));
        sink.add(crest);
      }
    }
    for (const PartyWall& wall : scene.party_walls(id)) {
      if (sink.leaks_through(wall)) sink.add(weld(wall));
    }
  };
  // Columns are cheap in a small cell, so there they may be narrower. And so little is seen from
  // one that the front's steps account for much of the excess; they are shorter too, unless speed
  // was asked for.
  constexpr double kLeastSpanM = 64;
  const double side = (cell.size().x + cell.size().y) / 2;
  const double scale = resolution < 128 ? 1 : std::clamp(side / 25, 0.4, 1.0);
  const double span = std::max(side, scale * kLeastSpanM);
  return sweep(scene, cell,
               {4 * resolution, span / resolution, crests_of, deadline, checkpoint, scale});
}

}  // namespace sightline
