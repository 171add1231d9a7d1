#include "server/visibility/koltun2001/dual_ray.h"

#include <algorithm>

#include "server/visibility/koltun2001/weld.h"
#include "server/visibility/sweep.h"

namespace sightline {
namespace {

/// A block's wall is drawn from one side, so it counts only where all of the cell is on that side.
void add_crests(const Group& group, const Viewcell& cell, CrestSink& sink) {
  const Rect eyes = plan(cell).grown(kSweepPaddingM);
  const auto faces_cell = [&](const Vec2& left, const Vec2& right) {
    const Vec2 outward = -left_of(right - left);
    return glm::dot(outward, eyes.centre() - left) > glm::dot(glm::abs(outward), eyes.size()) / 2;
  };
  for (const Path& crest : group.crests) {
    for (std::size_t first = 0, last = 0; first < crest.size(); first = ++last) {
      while (last + 1 < crest.size() &&
             (group.square.is_land || faces_cell(crest[last], crest[last + 1])))
        ++last;
      if (last > first) sink.add(Crest(crest).subspan(first, last - first + 1));
    }
  }
}

IdSet sweep_cell(const Scene& scene, const Viewcell& cell, int resolution, Time deadline,
                 const Checkpoint& checkpoint, const Cut& cut, bool finds_sides) {
  Path crest;
  const auto crests_of = [&](ObjectId id, CrestSink& sink) {
    if (is_group(id)) return add_crests(scene.group(id), cell, sink);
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
               {4 * resolution, span / resolution, crests_of, deadline, checkpoint, scale, cut,
                finds_sides});
}

}  // namespace

IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution, Time deadline,
                   const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution, deadline, checkpoint, cut, false);
}

IdSet dual_ray_sides(const Scene& scene, const Viewcell& cell, int resolution,
                     const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution, Time::max(), checkpoint, cut, true);
}

}  // namespace sightline
