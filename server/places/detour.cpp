#include "server/places/detour.h"

#include <queue>
#include <unordered_map>

namespace sightline {

/// From the end back to the start, so that a closed yard is soon found to be one.
Detours::Result Detours::find(const Vec2& from, const Vec2& to) {
  constexpr double kStepM = 1.5;
  constexpr std::size_t kMostPoints = 40'000;
  // The lattice may miss a gap, but never goes through a wall.
  const auto point_of = [&](const GridPoint& node) { return snap(to + kStepM * Vec2(node)); };
  struct Open {
    double estimate_m;
    double walked_m;
    GridPoint node;

    bool operator<(const Open& other) const { return estimate_m > other.estimate_m; }
  };
  const GridPoint end{0};
  std::unordered_map<GridPoint, GridPoint, GridPointHash> next_of{{end, end}};
  std::priority_queue<Open> open;
  for (open.push({0, 0, end}); !open.empty(); --visits_left_) {
    if (visits_left_ == 0 || next_of.size() > kMostPoints) return {};
    checkpoint_();
    const Open here = open.top();
    open.pop();
    const Vec2 p = point_of(here.node);
    if (glm::distance(p, from) < 3 * kStepM && tours_.is_clear(from, p, kClearanceM)) {
      std::vector<Vec2> way{p};
      for (GridPoint node = here.node; node != end;) way.push_back(point_of(node = next_of[node]));
      return {pulled_tight(from, way)};
    }
    for (int i = 0; i < 9; ++i) {
      const GridPoint node = here.node + GridPoint{i % 3 - 1, i / 3 - 1, 0};
      const Vec2 q = point_of(node);
      if (next_of.contains(node) || !tours_.is_clear(p, q, kClearanceM)) continue;
      next_of.emplace(node, here.node);
      const double walked_m = here.walked_m + glm::distance(p, q);
      open.push({walked_m + glm::distance(q, from), walked_m, node});
    }
  }
  return {.is_enclosed = true};
}

/// Leaves out each corner that a straight line can cut.
std::vector<Vec2> Detours::pulled_tight(Vec2 from, const std::vector<Vec2>& way) const {
  std::vector<Vec2> corners;
  for (std::size_t i = 0; i < way.size(); ++i) {
    if (i + 1 == way.size() || !tours_.is_clear(from, way[i + 1], kClearanceM))
      corners.push_back(from = way[i]);
  }
  return corners;
}

}  // namespace sightline
