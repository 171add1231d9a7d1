#pragma once

#include <span>

#include "server/model/scene.h"

namespace sightline {

/// A line of points, each with its height, under which everything is solid and opaque. A closed
/// crest repeats its first point.
using Crest = std::span<const Vec3>;

/// Calls `take` with each crest of a node, as it hides things from the `eyes`. It builds them in
/// `scratch`.
template <typename Take>
void for_each_crest(const Scene& scene, ObjectId id, const Rect& eyes, Path& scratch,
                    const Take& take) {
  if (!is_group(id)) {
    for (const Occluder& occluder : scene[id].occluders) {
      for (const Ring& ring : occluder.footprint) {
        scratch.clear();
        for (const Vec2& p : ring) scratch.emplace_back(p, occluder.top_at(p));
        scratch.emplace_back(ring.front(), occluder.top_at(ring.front()));
        // A chain of walls comes back the way it went.
        const bool returns =
            occluder.is_wall && std::equal(scratch.begin(), scratch.end(), scratch.rbegin());
        take(Crest(scratch).first(returns ? scratch.size() / 2 + 1 : scratch.size()));
      }
    }
    return;
  }
  // A block's wall is drawn from one side, so it counts only where all the eyes are on that side.
  const Group& group = scene.group(id);
  const auto faces_eyes = [&](const Vec2& left, const Vec2& right) {
    const Vec2 outward = -left_of(right - left);
    return glm::dot(outward, eyes.centre() - left) > glm::dot(glm::abs(outward), eyes.size()) / 2;
  };
  for (const Path& crest : group.crests) {
    for (std::size_t first = 0, last = 0; first < crest.size(); first = ++last) {
      while (last + 1 < crest.size() &&
             (group.square.is_land || faces_eyes(crest[last], crest[last + 1])))
        ++last;
      if (last > first) take(Crest(crest).subspan(first, last - first + 1));
    }
  }
}

}  // namespace sightline
