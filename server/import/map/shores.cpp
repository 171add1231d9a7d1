#include "server/import/map/shores.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/geometry/convex.h"
#include "server/import/region.h"

namespace sightline {
namespace {

using Chain = std::vector<Vec2>;
using Place = std::pair<double, double>;

/// Beyond the ground that is drawn, on terrain too.
constexpr double kFrameMarginM = 2000;

/// Joined end to end, with each segment once. A ring ends where it began.
std::vector<Chain> chains_of(std::span<const Ring> lines) {
  std::map<Place, std::set<Place>> links;
  for (const Ring& line : lines) {
    for (std::size_t i = 1; i < line.size(); ++i) {
      const Place a{line[i - 1].x, line[i - 1].y};
      const Place b{line[i].x, line[i].y};
      if (a == b) continue;
      links[a].insert(b);
      links[b].insert(a);
    }
  }
  std::vector<Chain> chains;
  const auto follow = [&](Place at) {
    Chain& chain = chains.emplace_back(1, Vec2{at.first, at.second});
    while (!links[at].empty()) {
      const Place next = links[at].extract(links[at].begin()).value();
      links[next].erase(std::exchange(at, next));
      chain.emplace_back(at.first, at.second);
    }
  };
  for (const auto& [place, others] : links) {
    if (others.size() % 2 == 1) follow(place);
  }
  for (const auto& [place, others] : links) {
    if (!others.empty()) follow(place);
  }
  return chains;
}

Vec2 closest_on(const Ring& hull, const Vec2& p) {
  Vec2 closest = hull.front();
  for_each_edge(hull, [&](const Vec2& a, const Vec2& b) {
    const Vec2 on = closest_on_segment(p, a, b);
    if (glm::distance(on, p) < glm::distance(closest, p)) closest = on;
  });
  return closest;
}

/// How far inside the town a point is.
double depth_of(const Vec2& p, const Ring& hull) {
  return contains({hull}, p) ? glm::distance(p, closest_on(hull, p)) : 0;
}

/// A shore that stops in the middle of town, near where another starts, has only lost a piece.
void close_gaps(std::vector<Chain>& chains, const Ring& hull) {
  for (std::size_t i = 0; i < chains.size(); ++i) {
    Chain& chain = chains[i];
    for (int ends_seen = 0; ends_seen < 2 && !chain.empty() && chain.front() != chain.back();) {
      const Vec2 end = chain.back();
      double least = depth_of(end, hull);
      Chain* nearest = nullptr;
      const auto consider = [&](Chain& other, const Vec2& p) {
        const double gap = glm::distance(end, p);
        if (gap >= least || gap >= depth_of(p, hull)) return;
        least = gap;
        nearest = &other;
      };
      for (Chain& other : std::span(chains).subspan(i)) {
        if (least == 0 || other.empty() || other.front() == other.back()) continue;
        consider(other, other.front());
        if (&other != &chain) consider(other, other.back());
      }
      if (nearest == nullptr) {
        std::ranges::reverse(chain);
        ++ends_seen;
      } else if (nearest == &chain) {
        chain.push_back(chain.front());
      } else {
        if (glm::distance(end, nearest->front()) > least) std::ranges::reverse(*nearest);
        std::ranges::move(std::exchange(*nearest, {}), std::back_inserter(chain));
      }
    }
  }
  std::erase(chains, Chain());
}

/// Straight away from a convex town, so that no two such lines cross.
Vec2 carried_to(const Rect& frame, const Vec2& end, const Ring& hull) {
  Vec2 way = (contains({hull}, end) ? -1.0 : 1.0) * (end - closest_on(hull, end));
  if (glm::length(way) < 1e-6) way = end - bounds_of(hull).centre();
  double share = kInfinity;
  for (const int axis : {0, 1}) {
    if (way[axis] != 0)
      share =
          std::min(share, ((way[axis] > 0 ? frame.max : frame.min)[axis] - end[axis]) / way[axis]);
  }
  return end + share * way;
}

/// By way of the frame, anticlockwise.
void close_round(const Rect& frame, const Ring& hull, Chain& chain) {
  const Vec2 from = carried_to(frame, chain.back(), hull);
  const Vec2 to = carried_to(frame, chain.front(), hull);
  const auto turn_to = [&](const Vec2& p) {
    const Vec2 a = from - frame.centre();
    const Vec2 b = p - frame.centre();
    return std::atan2(-cross(a, b), -glm::dot(a, b));
  };
  Ring corners = corners_of(frame);
  std::erase_if(corners, [&](const Vec2& corner) { return turn_to(corner) > turn_to(to); });
  std::ranges::sort(corners, {}, turn_to);
  chain.push_back(from);
  std::ranges::copy(corners, std::back_inserter(chain));
  chain.push_back(to);
}

std::size_t count_in(std::span<const Polygon> polygons, std::span<const Vec2> points) {
  std::size_t count = 0;
  for (const Polygon& polygon : polygons) {
    const Rect bounds = bounds_of(polygon.front());
    count += std::ranges::count_if(
        points, [&](const Vec2& p) { return bounds.contains(p) && contains(polygon, p); });
  }
  return count;
}

std::vector<Vec2> some_of(const std::vector<Vec2>& points, std::size_t most) {
  std::vector<Vec2> some;
  for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / most)
    some.push_back(points[i]);
  return some;
}

std::vector<Vec2> points_to_the_right(std::span<const Ring> lines) {
  std::vector<Vec2> points;
  for (const Ring& line : lines) {
    for (std::size_t i = 1; i < line.size(); ++i) {
      if (line[i - 1] != line[i])
        points.push_back((line[i - 1] + line[i]) / 2.0 -
                         0.1 * left_of(glm::normalize(line[i] - line[i - 1])));
    }
  }
  return some_of(points, 200);
}

}  // namespace

Settlement::Settlement(const CityPlan& plan) {
  std::vector<Vec2> points;
  const auto add = [&](const Rect& bounds) {
    houses.push_back(bounds.centre());
    std::ranges::copy(corners_of(bounds.grown(0.01)), std::back_inserter(points));
  };
  for (const Building& building : plan.buildings) add(building.bounds());
  for (const Model& model : plan.models) add(sightline::plan(model.mesh.bounds()));
  for (const Path& street : plan.streets) points.insert(points.end(), street.begin(), street.end());
  hull = convex_hull(std::move(points));
  houses = some_of(houses, 2000);
}

std::optional<std::vector<Polygon>> water_behind(std::span<const Ring> lines, WetSide side,
                                                 const Settlement& town) {
  std::vector<Chain> chains = chains_of(lines);
  if (chains.empty()) return std::nullopt;
  close_gaps(chains, town.hull);
  Rect frame = bounds_of(town.hull);
  for (const Chain& chain : chains) frame.add(bounds_of(chain));
  frame = Rect{glm::floor(frame.min), glm::ceil(frame.max)}.grown(kFrameMarginM);

  std::vector<Region> loops;
  for (Chain& chain : chains) {
    if (chain.front() != chain.back()) close_round(frame, town.hull, chain);
    loops.push_back(Region::covered_by(clean({chain}).polygons));
  }
  const Region one_side = Region::odd_overlaps_of(std::move(loops));
  const Region other_side = Region({corners_of(frame)}).minus(one_side);
  std::vector<Polygon> water = one_side.polygons();
  const std::vector<Vec2> witnesses =
      side == WetSide::kRight ? points_to_the_right(lines) : town.houses;
  const std::size_t twice = 2 * count_in(water, witnesses);
  const bool is_right = twice == witnesses.size()
                            ? one_side.area() < other_side.area()
                            : (twice > witnesses.size()) == (side == WetSide::kRight);
  if (!is_right) water = other_side.polygons();
  // Some boats and baths are mapped as buildings.
  if (count_in(water, town.houses) > 3 + town.houses.size() / 10) return std::nullopt;
  return water;
}

}  // namespace sightline
