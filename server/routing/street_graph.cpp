#include "server/routing/street_graph.h"

#include <algorithm>
#include <map>

namespace sightline {
namespace {

using Graph = std::vector<StreetNode>;

Graph without_dead_ends(Graph graph) {
  for (std::uint32_t start = 0; start < graph.size(); ++start) {
    for (std::uint32_t end = start; graph[end].links.size() == 1;) {
      const std::uint32_t next = graph[end].links.front();
      graph[end].links.clear();
      auto& links = graph[next].links;
      links.erase(std::remove(links.begin(), links.end(), end), links.end());
      end = next;
    }
  }
  return graph;
}

/// Empty if there are no links.
Graph largest_component(const Graph& graph) {
  constexpr std::uint32_t kUnreached = ~0U;
  std::vector<std::uint32_t> place(graph.size(), kUnreached);  // Within the node's component.
  std::vector<std::uint32_t> largest;
  for (std::uint32_t seed = 0; seed < graph.size(); ++seed) {
    if (place[seed] != kUnreached || graph[seed].links.empty()) continue;
    std::vector<std::uint32_t> members{seed};
    place[seed] = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const std::uint32_t next : graph[members[i]].links) {
        if (place[next] != kUnreached) continue;
        place[next] = static_cast<std::uint32_t>(members.size());
        members.push_back(next);
      }
    }
    if (members.size() > largest.size()) largest = std::move(members);
  }

  Graph component;
  for (const std::uint32_t member : largest) {
    component.push_back(graph[member]);
    for (std::uint32_t& link : component.back().links) link = place[link];
  }
  return component;
}

}  // namespace

StreetGraph::StreetGraph(const Scene& scene, std::span<const Path> streets, const Vec2& middle)
    : middle_(middle),
      points_(std::make_shared<const std::vector<Point>>(points_of(streets))),
      is_reached_(points_->size()) {
  mend(scene, {Vec2(-kInfinity), Vec2(kInfinity)});
  linked();
}

std::vector<StreetGraph::Point> StreetGraph::points_of(std::span<const Path> streets) {
  std::vector<Point> points;
  std::map<std::pair<double, double>, std::uint32_t> places;
  for (const Path& street : streets) {
    for (const Vec3& p : street)
      points.push_back(
          {p, places.try_emplace({p.x, p.y}, places.size()).first->second, &p == street.data()});
  }
  points.shrink_to_fit();
  return points;
}

void StreetGraph::mend(const Scene& scene, const Rect& area) {
  const Rect reach = area.grown(kTourClearanceM);
  const std::vector<Point>& points = *points_;
  bool has_changed = false;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Vec2 from = points[i - 1].ground;
    const Vec2 to = points[i].ground;
    if (points[i].is_first_of_street || !reach.overlaps({glm::min(from, to), glm::max(from, to)}))
      continue;
    const bool is_reached = scene.is_walkable(from, to, kTourClearanceM);
    has_changed = has_changed || is_reached != is_reached_[i];
    is_reached_[i] = is_reached;
  }
  if (has_changed) linked_ = std::make_shared<Linked>();
}

std::vector<StreetNode> StreetGraph::all_links() const {
  constexpr std::uint32_t kNone = ~0U;
  const std::vector<Point>& points = *points_;
  Graph graph;
  std::vector<std::uint32_t> node_of_place(points.size(), kNone);
  const auto node_at = [&](const Point& point) {
    std::uint32_t& node = node_of_place[point.place];
    if (node != kNone) return node;
    graph.push_back({point.ground});
    return node = static_cast<std::uint32_t>(graph.size() - 1);
  };
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (!is_reached_[i]) continue;
    const std::uint32_t a = node_at(points[i - 1]);
    const std::uint32_t b = node_at(points[i]);
    if (a == b || std::ranges::count(graph[a].links, b) > 0) continue;
    graph[a].links.push_back(b);
    graph[b].links.push_back(a);
  }
  return graph;
}

const StreetGraph::Linked& StreetGraph::linked() const {
  std::call_once(linked_->once, [this] {
    Graph connected = largest_component(all_links());
    Graph loops = largest_component(without_dead_ends(connected));
    const Graph& nodes = linked_->nodes = std::move(loops.empty() ? connected : loops);
    const auto nearest = std::ranges::min_element(nodes, {}, [&](const StreetNode& node) {
      return glm::distance(Vec2(node.ground), middle_);
    });
    linked_->middle_node = static_cast<std::uint32_t>(nearest - nodes.begin());
  });
  return *linked_;
}

}  // namespace sightline
