#include "server/scene/street_graph.h"

#include <algorithm>
#include <map>

namespace sightline {
namespace {

using Graph = std::vector<StreetNode>;

Graph link_clear_segments(const Scene& scene, std::span<const Path> streets) {
  Graph graph;
  std::map<std::pair<double, double>, std::uint32_t> index;
  const auto node_at = [&](const Vec3& p) {
    const auto [entry, is_new] = index.try_emplace({p.x, p.y}, graph.size());
    if (is_new) graph.push_back({p});
    return entry->second;
  };
  for (const Path& street : streets) {
    for (std::size_t i = 1; i < street.size(); ++i) {
      if (!scene.is_walkable(street[i - 1], street[i], kTourClearanceM)) continue;
      const std::uint32_t a = node_at(street[i - 1]);
      const std::uint32_t b = node_at(street[i]);
      if (a == b || std::ranges::count(graph[a].links, b) > 0) continue;
      graph[a].links.push_back(b);
      graph[b].links.push_back(a);
    }
  }
  return graph;
}

Graph without_dead_ends(Graph graph) {
  for (std::uint32_t start = 0; start < graph.size(); ++start) {
    for (std::uint32_t end = start; graph[end].links.size() == 1;) {
      const std::uint32_t next = graph[end].links.front();
      graph[end].links.clear();
      std::erase(graph[next].links, end);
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

std::vector<StreetNode> walkable_streets(const Scene& scene, std::span<const Path> streets) {
  Graph connected = largest_component(link_clear_segments(scene, streets));
  Graph loops = largest_component(without_dead_ends(connected));
  return loops.empty() ? std::move(connected) : std::move(loops);
}

}  // namespace sightline
