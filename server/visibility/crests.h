#pragma once

#include <optional>
#include <span>

#include "server/model/scene.h"

namespace sightline {

/// A line of points, each with its height, under which everything is solid and opaque. A closed
/// crest repeats its first point.
using Crest = std::span<const Vec3>;

/// The first and last corners of the side of an outer ring that the `eyes` see, or nothing if they
/// are too near to tell. To leave out any part of an occluder is safe, so this need not be exact.
///
///                    first +------+
///      +------+           /       |    The rest hides nothing more, under a level top that is
///      | eyes |          +        |    above the eyes.
///      +------+           \       |
///                     last +------+
inline std::optional<std::pair<std::size_t, std::size_t>> near_side_of(const Ring& ring,
                                                                       const Rect& eyes) {
  const Vec2 centre = eyes.centre();
  const Vec2 ahead = (ring.front() + ring[ring.size() / 2]) / 2.0 - centre;
  const double depth = glm::dot(glm::abs(ahead), eyes.size()) / 2;
  const double width = glm::dot(glm::abs(left_of(ahead)), eyes.size()) / 2;
  std::size_t first = 0;
  std::size_t last = 0;
  double leftmost = -kInfinity;
  double rightmost = kInfinity;
  double nearest = kInfinity;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const double along = glm::dot(ahead, ring[i] - centre);
    const double left = cross(ahead, ring[i] - centre);
    const double from_left = (left - width) / along;
    const double from_right = (left + width) / along;
    first = from_left > leftmost ? i : first;
    last = from_right < rightmost ? i : last;
    leftmost = std::max(leftmost, from_left);
    rightmost = std::min(rightmost, from_right);
    nearest = std::min(nearest, along);
  }
  if (nearest <= 1.5 * depth || first == last) return std::nullopt;
  return std::pair(first, last);
}

/// Calls `take` with each crest of a node, as it hides things from the `region`. It builds them in
/// `scratch`.
template <typename Take>
void for_each_crest(const Scene& scene, ObjectId id, const Box& region, Path& scratch,
                    const Take& take) {
  const Rect eyes = plan(region);
  if (!is_group(id)) {
    for (const Occluder& occluder : scene[id].occluders) {
      const Ring& outer = occluder.footprint.front();
      const bool hides_its_back =
          !occluder.is_wall && occluder.is_level() && occluder.top > region.max.z;
      if (const auto side = hides_its_back ? near_side_of(outer, eyes) : std::nullopt) {
        scratch.assign(1, {outer[side->first], occluder.top});
        for (std::size_t i = side->first; i != side->second;) {
          i = i + 1 == outer.size() ? 0 : i + 1;
          scratch.emplace_back(outer[i], occluder.top);
        }
        take(Crest(scratch));
        continue;
      }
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
             (!group.is_block() || faces_eyes(crest[last], crest[last + 1])))
        ++last;
      if (last > first) take(Crest(crest).subspan(first, last - first + 1));
    }
  }
}

}  // namespace sightline
