#include "server/visibility/octant.h"

#include <algorithm>

#include "common/geometry/interval.h"

namespace sightline {
namespace {

Interval within(const Vec3& a, const Vec3& b, Slab slab) {
  const Interval after_start = Interval{}.where_positive(a.x - slab.from, b.x - slab.from);
  return slab.to == kInfinity ? after_start
                              : after_start.where_positive(slab.to - a.x, slab.to - b.x);
}

inline void append(Pieces& out, Vec3 p) {
  p.x = std::max(p.x, 0.0);
  out.points.emplace_back(p);
  ++out.pieces.back().count;
  out.pieces.back().bounds.add(p);
}

}  // namespace

Octant::Octant(const Box& region, int index) : origin_(region.max) {
  const int ahead = index & 1;
  const int aside = 1 - ahead;
  x_axis_[ahead] = (index & 2) != 0 ? -1 : 1;
  y_axis_[aside] = (index & 4) != 0 ? -1 : 1;
  size_ = {region.size()[ahead], region.size()[aside]};
  if (x_axis_[ahead] > 0) origin_[ahead] = region.min[ahead];
  if (y_axis_[aside] < 0) origin_[aside] = region.min[aside];
}

bool Octant::runs_along(const Vec2& direction, double radians) const {
  constexpr Vec2 kMiddle{0.92388, 0.38268};
  constexpr double kHalfWidth = 0.3927;
  const Vec2 local{glm::dot(x_axis_, direction), glm::dot(y_axis_, direction)};
  return std::abs(cross(kMiddle, local)) <= (kHalfWidth + radians) * glm::length(local);
}

void Octant::cut_occluder(std::span<const Vec3> crest, Slab slab, Pieces& runs) const {
  runs.points.clear();
  runs.pieces.clear();
  bool is_running = false;
  bool runs_from_start = false;
  for (std::size_t i = 1; i < crest.size(); ++i) {
    const Vec3& a = crest[i - 1];
    const Vec3& b = crest[i];
    const auto keep = [&](Interval part) {
      if (part.empty()) return;
      runs_from_start = runs_from_start || (i == 1 && part.from == 0);
      if (!is_running || part.from > 0) {
        runs.pieces.push_back({runs.points.size()});
        append(runs, glm::mix(a, b, part.from));
      }
      append(runs, glm::mix(a, b, part.to));
      is_running = part.to == 1;
    };
    if (std::max(a.x, b.x) < slab.from || std::min(a.x, b.x) > slab.to) {
      is_running = false;
      continue;
    }
    const Interval kept = within(a, b, slab);
    const Interval behind =
        slab.from >= size_.x
            ? Interval{1, 0}
            : Interval{}.where_positive(size_.x - a.x, size_.x - b.x).where_positive(-a.y, -b.y);
    const std::size_t before = runs.points.size();
    keep(behind.empty() ? kept : Interval{kept.from, std::min(kept.to, behind.from)});
    if (!behind.empty()) keep({std::max(kept.from, behind.to), kept.to});
    is_running = is_running && runs.points.size() > before;
  }

  // On a closed crest, the last run carries on into the first.
  if (!is_running || !runs_from_start || runs.pieces.size() == 1 || crest.front() != crest.back())
    return;
  const Pieces::Piece first = runs.pieces.front();
  for (std::size_t i = 0; i < first.count; ++i) runs.points.push_back(runs.points[i]);
  runs.pieces.back().count += first.count;
  runs.pieces.back().bounds.add(first.bounds);
  runs.pieces.erase(runs.pieces.begin());
}

void Octant::cut_target(std::span<const Vec3> outline, Slab slab, Pieces& corners) {
  corners.points.clear();
  corners.pieces.assign(1, {});
  for (std::size_t i = 1; i < outline.size(); ++i) {
    const Interval kept = within(outline[i - 1], outline[i], slab);
    if (kept.from > kept.to) continue;
    if (kept.from > 0) append(corners, glm::mix(outline[i - 1], outline[i], kept.from));
    append(corners, glm::mix(outline[i - 1], outline[i], kept.to));
  }
  if (corners.points.empty()) corners.pieces.clear();
}

}  // namespace sightline
