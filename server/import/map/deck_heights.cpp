#include "server/import/map/deck_heights.h"

#include <algorithm>
#include <map>
#include <queue>

#include "common/disjoint_sets.h"

namespace sightline {
namespace {

using Nodes = std::vector<DeckNode>;

template <typename Key>
using LeastFirst = std::priority_queue<std::pair<Key, std::uint32_t>,
                                       std::vector<std::pair<Key, std::uint32_t>>, std::greater<>>;

/// Each node off the land is the weighted mean of its neighbours, as in a network of resistors, so
/// that a single span is straight. They are eliminated by the star-mesh transform.
std::vector<double> base_of(const Nodes& nodes) {
  std::vector<std::map<std::uint32_t, double>> weights(nodes.size());
  std::vector<double> base;
  LeastFirst<std::size_t> waiting;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    base.push_back(nodes[i].ground + nodes[i].fill);
    // A footpath gives way to a road, and does not bend it.
    for (const auto& [to, width, is_sideways] : nodes[i].links)
      weights[i][to] +=
          std::pow(width, 3) / (0.01 + glm::distance(nodes[i].place, nodes[to].place));
    if (!nodes[i].is_on_land) waiting.emplace(weights[i].size(), i);
  }
  std::vector<std::pair<std::uint32_t, double>> order;
  while (!waiting.empty()) {
    const auto [degree, i] = waiting.top();
    waiting.pop();
    if (weights[i].size() > degree) {
      waiting.emplace(weights[i].size(), i);
      continue;
    }
    double sum = 0;
    for (const auto& [other, weight] : weights[i]) sum += weight;
    for (const auto& [a, to_a] : weights[i]) {
      weights[a].erase(i);
      for (const auto& [b, to_b] : weights[i]) {
        if (a != b) weights[a][b] += to_a * to_b / sum;
      }
    }
    if (sum > 0) order.emplace_back(i, sum);
  }
  std::ranges::reverse(order);
  for (const auto& [i, sum] : order) {
    base[i] = 0;
    for (const auto& [other, weight] : weights[i]) base[i] += base[other] * weight / sum;
  }
  return base;
}

/// Rises for each metre. A footpath may have steps.
struct Gradient {
  double of_roads;
  double of_paths;
};

/// Lowers each value until none is over its neighbour by more than the gradient.
std::vector<double> limited(const Nodes& nodes, std::vector<double> values, Gradient gradient) {
  LeastFirst<double> waiting;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) waiting.emplace(values[i], i);
  while (!waiting.empty()) {
    const auto [value, i] = waiting.top();
    waiting.pop();
    if (value > values[i]) continue;
    for (const auto& [to, width, is_sideways] : nodes[i].links) {
      const double slope = width < 3 && !is_sideways ? gradient.of_paths : gradient.of_roads;
      const double most = value + slope * glm::distance(nodes[i].place, nodes[to].place);
      if (most < values[to]) waiting.emplace(values[to] = most, to);
    }
  }
  return values;
}

std::vector<double> rise_from(const Nodes& nodes, bool DeckNode::*is_start, Gradient gradient) {
  std::vector<double> values;
  for (const DeckNode& node : nodes) values.push_back(node.*is_start ? 0 : kInfinity);
  return limited(nodes, std::move(values), gradient);
}

/// A bridge that has nothing under it but flat ground or water has a slight camber.
std::vector<double> arch_of(const Nodes& nodes, const std::vector<double>& base) {
  constexpr double kArchM = 1;
  DisjointSets bridges(nodes.size());
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    for (const DeckNode::Link& link : nodes[i].links) {
      if (!nodes[i].is_on_land && !nodes[link.to].is_on_land) bridges.join(i, link.to);
    }
  }
  std::vector<double> arch = rise_from(nodes, &DeckNode::is_on_land, {0.02, 0.03});
  for (const std::vector<std::uint32_t>& bridge : bridges.sets()) {
    double lacking = kArchM;
    for (const std::uint32_t i : bridge)
      lacking = std::min(lacking, kArchM - (base[i] - nodes[i].ground));
    for (const std::uint32_t i : bridge) arch[i] = std::clamp(lacking, 0.0, arch[i]);
  }
  return arch;
}

}  // namespace

std::vector<double> deck_heights(const Nodes& nodes) {
  constexpr Gradient kAllButLevel{0.015, 0.04};
  constexpr Gradient kGentle{0.06, 0.12};
  constexpr Gradient kSteepest{0.15, 0.6};
  std::vector<double> heights = base_of(nodes);
  // Negated, since the lift must not fall faster than the gradient.
  std::vector<double> lift = arch_of(nodes, heights);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    lift[i] = -std::max(lift[i], nodes[i].least_z - heights[i]);
  // A deck stays up between the ways that it crosses, and comes down on its ramps.
  const std::vector<double> held = limited(nodes, lift, kAllButLevel);
  const std::vector<double> reach = rise_from(nodes, &DeckNode::is_anchor, kGentle);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].is_on_land) lift[i] = std::min(lift[i], std::max(held[i], -reach[i]));
  }
  lift = limited(nodes, std::move(lift), kGentle);
  const std::vector<double> most = rise_from(nodes, &DeckNode::is_anchor, kSteepest);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    heights[i] = std::max(heights[i] + std::min(-lift[i], most[i]), nodes[i].ground);
  return heights;
}

}  // namespace sightline
