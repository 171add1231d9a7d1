#include "server/scene/street_graph.h"

#include <algorithm>
#include <map>

namespace sightline {
namespace {

using Graph = std::vector<StreetNode>;

std::vector<std::uint32_t> number_places(std::span<const Path> streets) {
  std::vector<std::uint32_t> places;
  std::map<std::pair<double, double>, std::uint32_t> numbers;
  for (const Path& street : streets) {
    for (const Vec3& p : street)
      places.push_back(numbers.try_emplace({p.x, p.y}, numbers.size()).first->second);
  }
  return places;
}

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

StreetGraph::StreetGraph(const Scene& scene, std::span<const Path> streets)
    : places_(std::make_shared<const std::vector<std::uint32_t>>(number_places(streets))),
      is_reached_(places_->size()) {
  mend(scene, streets, {Vec2(-kInfinity), Vec2(kInfinity)});
}

void StreetGraph::mend(const Scene& scene, std::span<const Path> streets, const Rect& area) {
  const Rect reach = area.grown(kTourClearanceM);
  const std::vector<bool> before = is_reached_;
  std::size_t first = 0;
  for (const Path& street : streets) {
    for (std::size_t i = 1; i < street.size(); ++i) {
      const Vec2 from = street[i - 1];
      const Vec2 to = street[i];
      if (reach.overlaps({glm::min(from, to), glm::max(from, to)}))
        is_reached_[first + i] = scene.is_walkable(from, to, kTourClearanceM);
    }
    first += street.size();
  }
  if (!nodes_ || is_reached_ != before) link(streets);
}

void StreetGraph::link(std::span<const Path> streets) {
  constexpr std::uint32_t kNone = ~0U;
  Graph graph;
  std::vector<std::uint32_t> node_of_place(places_->size(), kNone);
  std::size_t first = 0;
  for (const Path& street : streets) {
    const auto node_at = [&](std::size_t i) {
      std::uint32_t& node = node_of_place[(*places_)[first + i]];
      if (node != kNone) return node;
      graph.push_back({street[i]});
      return node = static_cast<std::uint32_t>(graph.size() - 1);
    };
    for (std::size_t i = 1; i < street.size(); ++i) {
      if (!is_reached_[first + i]) continue;
      const std::uint32_t a = node_at(i - 1);
      const std::uint32_t b = node_at(i);
      if (a == b || std::ranges::count(graph[a].links, b) > 0) continue;
      graph[a].links.push_back(b);
      graph[b].links.push_back(a);
    }
    first += street.size();
  }
  Graph connected = largest_component(graph);
  Graph loops = largest_component(without_dead_ends(connected));
  nodes_ = std::make_shared<const Graph>(loops.empty() ? std::move(connected) : std::move(loops));
}

}  // namespace sightline
