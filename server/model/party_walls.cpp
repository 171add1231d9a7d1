#include "server/model/party_walls.h"

#include <algorithm>
#include <tuple>

namespace sightline {
namespace {

/// An edge with its ends in a fixed order, so that both of its sides sort together.
struct Edge {
  Vec2 low;
  Vec2 high;
  bool reversed;
  std::uint32_t owner;

  auto key() const { return std::tie(low.x, low.y, high.x, high.y, reversed, owner); }
};

}  // namespace

std::vector<SharedEdge> find_party_walls(std::span<const Polygon* const> footprints) {
  std::vector<Edge> edges;
  for (std::uint32_t owner = 0; owner < footprints.size(); ++owner) {
    for_each_edge(*footprints[owner], [&](const Vec2& a, const Vec2& b) {
      const bool reversed = std::tie(b.x, b.y) < std::tie(a.x, a.y);
      if (a != b) edges.push_back({reversed ? b : a, reversed ? a : b, reversed, owner});
    });
  }
  std::ranges::sort(edges, [](const Edge& a, const Edge& b) { return a.key() < b.key(); });

  std::vector<SharedEdge> walls;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const Edge& a = edges[i - 1];
    const Edge& b = edges[i];
    if (a.low == b.low && a.high == b.high && a.reversed != b.reversed) {
      walls.push_back({a.low, a.high, a.owner, b.owner});
      walls.push_back({a.high, a.low, b.owner, a.owner});
    }
  }
  std::ranges::stable_sort(walls, {}, &SharedEdge::left);
  return walls;
}

}  // namespace sightline
