#include "server/import/scans/seams.h"

#include <algorithm>
#include <utility>

namespace sightline {

std::vector<bool> on_border(std::span<const std::uint32_t> indices, std::size_t vertex_count) {
  // Round a vertex that is not, each neighbour is once before it in a triangle, and once after.
  std::vector<std::uint64_t> balance(vertex_count);
  const auto mark_of = [](std::uint64_t vertex) {
    const std::uint64_t mixed = (vertex + 1) * 0x9e3779b97f4a7c15;
    return (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9;
  };
  for (std::size_t corner = 0; corner < indices.size(); ++corner) {
    const std::uint32_t from = indices[corner];
    const std::uint32_t to = indices[corner % 3 == 2 ? corner - 2 : corner + 1];
    balance[from] += mark_of(to);
    balance[to] -= mark_of(from);
  }
  return {balance.begin(), balance.end()};
}

std::vector<GridPoint> border_of(const Mesh& mesh) {
  const std::vector<std::uint32_t> places = mesh.places();
  std::vector<std::uint32_t> indices = mesh.indices;
  for (std::uint32_t& index : indices) index = places[index];
  const std::vector<bool> is_on_it = on_border(indices, places.size());
  std::vector<GridPoint> border;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (is_on_it[i]) border.push_back(mesh.vertices[i].position);
  }
  return border;
}

void NearPoints::add(const GridPoint& p, std::uint32_t label) {
  cells_.emplace(cell_of(p), std::pair(p, label));
}

std::optional<std::pair<GridPoint, std::uint32_t>> NearPoints::nearest(
    const GridPoint& p, const std::function<bool(std::uint32_t)>& is_allowed) const {
  std::optional<std::pair<GridPoint, std::uint32_t>> best;
  std::int64_t least = reach_ * reach_ + 1;
  const GridPoint first = cell_of(p - reach_);
  for (int i = 0; i < 8; ++i) {
    for (auto [at, end] = cells_.equal_range(first + GridPoint{i & 1, i >> 1 & 1, i >> 2});
         at != end; ++at) {
      const auto& [other, label] = at->second;
      const GridPoint way = other - p;
      const std::int64_t square = way.x * way.x + way.y * way.y + way.z * way.z;
      const bool is_better = square < least || (square == least && best && label < best->second);
      if (is_better && (!is_allowed || is_allowed(label)))
        std::tie(least, best) = std::pair(square, at->second);
    }
  }
  return best;
}

}  // namespace sightline
