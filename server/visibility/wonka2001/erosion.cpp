#include "server/visibility/wonka2001/erosion.h"

#include <algorithm>

#include "common/geometry/interval.h"

namespace sightline {
namespace {

/// Crests keep this much further in than they must, so that two whose ends are this close may be
/// joined.
constexpr double kSlackM = 0.02;

/// How far a crest runs on beside a neighbour's own, so that no pixel falls between them.
constexpr double kOverlapM = 2;

/// An edge of the union's boundary, which has the inside to its left.
struct Edge {
  Vec2 from;
  Vec2 to;
  Vec2 along;
  double length;
  Rect bounds;
};

Edge edge_between(const Vec2& from, const Vec2& to) {
  const double length = glm::distance(from, to);
  return {from, to, (to - from) / length, length, {glm::min(from, to), glm::max(from, to)}};
}

/// The boundary, within `area`, of the occluders no lower than `top` that are joined to `seed`.
std::vector<Edge> boundary_of_union(const Scene& scene, ObjectId id, const Occluder& seed,
                                    double top, const Rect& area) {
  std::vector<std::pair<ObjectId, const Occluder*>> members{{id, &seed}};
  std::vector<Edge> boundary;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::span<const PartyWall> walls = scene.party_walls(members[i].first);
    const Occluder* member = members[i].second;
    for_each_edge(member->footprint, [&](const Vec2& from, const Vec2& to) {
      if (from == to || !area.overlaps({glm::min(from, to), glm::max(from, to)})) return;
      const auto shared = std::ranges::find_if(walls, [&](const PartyWall& wall) {
        return wall.own == member && wall.from == from && wall.to == to &&
               wall.other->lowest_top() >= top;
      });
      if (shared == walls.end()) return boundary.push_back(edge_between(from, to));
      const std::pair neighbour{shared->other_object, shared->other};
      if (std::ranges::count(members, neighbour) == 0) members.push_back(neighbour);
    });
  }
  return boundary;
}

/// The part of `path` that comes within `radius` of `edge`. That region is convex: a rectangle with
/// a disc at each end.
Interval too_close(const Edge& path, const Edge& edge, double radius) {
  const auto local = [&](const Vec2& p) {
    return Vec2{glm::dot(p - edge.from, edge.along), cross(edge.along, p - edge.from)};
  };
  const Vec2 a = local(path.from);
  const Vec2 b = local(path.to);
  const Interval in_strip = Interval{}
                                .where_positive(radius - a.y, radius - b.y)
                                .where_positive(radius + a.y, radius + b.y);
  if (in_strip.empty()) return in_strip;
  Interval all =
      in_strip.where_positive(a.x, b.x).where_positive(edge.length - a.x, edge.length - b.x);
  if (all.empty()) all = {kInfinity, -kInfinity};
  for (const Vec2& centre : {edge.from, edge.to}) {
    const double aside = cross(path.along, centre - path.from);
    if (std::abs(aside) >= radius) continue;
    const double nearest = glm::dot(path.along, centre - path.from);
    const double half = std::sqrt(radius * radius - aside * aside);
    all = {std::min(all.from, (nearest - half) / path.length),
           std::max(all.to, (nearest + half) / path.length)};
  }
  return all;
}

/// How far an inset edge must run on to meet the next, round a corner that turns right.
double mitre(const Edge& before, const Edge& after, double radius) {
  const double turn = cross(before.along, after.along);
  if (before.to != after.from || turn >= 0) return 0;
  return radius * std::min(-turn / (1 + glm::dot(before.along, after.along)), 2.0);
}

struct Stroke {
  Vec2 from;
  Vec2 to;
};

/// Moves `edge` inwards, and keeps what is in `area` and clear of the whole boundary. A stroke must
/// pass straight in from some point of its edge: that proves it inside the union.
void inset(const Edge& edge, std::span<const Edge> boundary, double radius, const Rect& area,
           std::vector<Stroke>& strokes) {
  double before = 0;
  double after = 0;
  for (const Edge& other : boundary) {
    before = std::max(before, mitre(other, edge, radius));
    after = std::max(after, mitre(edge, other, radius));
  }
  const Vec2 inward = left_of(edge.along) * (radius + 1e-5);
  const Edge path =
      edge_between(edge.from + inward - before * edge.along, edge.to + inward + after * edge.along);
  Interval rest;
  for (const int axis : {0, 1}) {
    rest = rest.where_positive(path.from[axis] - area.min[axis], path.to[axis] - area.min[axis])
               .where_positive(area.max[axis] - path.from[axis], area.max[axis] - path.to[axis]);
  }
  if (rest.empty()) return;

  thread_local std::vector<Interval> cuts;
  cuts.assign(1, {rest.to, kInfinity});
  const Rect near_path = path.bounds.grown(radius);
  for (const Edge& other : boundary) {
    if (&other == &edge || !near_path.overlaps(other.bounds)) continue;
    if (const Interval cut = too_close(path, other, radius); !cut.empty()) cuts.push_back(cut);
  }
  std::ranges::sort(cuts, {}, &Interval::from);
  for (const Interval& cut : cuts) {
    const bool is_over_edge =
        cut.from * path.length > before && rest.from * path.length < before + edge.length;
    if (rest.from < cut.from && is_over_edge) {
      strokes.push_back(
          {glm::mix(path.from, path.to, rest.from), glm::mix(path.from, path.to, cut.from)});
    }
    rest.from = std::max(rest.from, cut.to);
  }
}

void join(std::vector<Stroke> strokes, double top, std::vector<Path>& crests) {
  const auto meet = [](const Vec2& a, const Vec2& b) {
    return glm::dot(a - b, a - b) < kSlackM * kSlackM;
  };
  while (!strokes.empty()) {
    // Begin at a loose end, if there is one.
    auto next = std::ranges::find_if(strokes, [&](const Stroke& stroke) {
      return std::ranges::none_of(strokes,
                                  [&](const Stroke& other) { return meet(other.to, stroke.from); });
    });
    if (next == strokes.end()) next = strokes.begin();
    Path& crest = crests.emplace_back(1, Vec3(next->from, top));
    while (next != strokes.end()) {
      crest.emplace_back(next->to, top);
      strokes.erase(next);
      next = std::ranges::find_if(
          strokes, [&](const Stroke& stroke) { return meet(crest.back(), stroke.from); });
    }
    if (crest.size() > 2 && meet(crest.back(), crest.front())) crest.back() = crest.front();
  }
}

}  // namespace

std::vector<Path> erode(const Scene& scene, ObjectId id, double radius) {
  std::vector<Path> crests;
  for (const Occluder& occluder : scene[id].occluders) {
    if (occluder.is_wall) continue;  // It has no inside to keep to.
    const double top = occluder.lowest_top();
    const Rect bounds = bounds_of(occluder.footprint.front());
    const std::vector<Edge> boundary = boundary_of_union(
        scene, id, occluder, top, bounds.grown(2 * (radius + kSlackM) + kOverlapM));
    std::vector<Stroke> strokes;
    for (const Edge& edge : boundary)
      inset(edge, boundary, radius + kSlackM, bounds.grown(radius + kOverlapM), strokes);
    join(std::move(strokes), top, crests);
  }
  return crests;
}

}  // namespace sightline
