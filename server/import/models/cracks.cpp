#include "server/import/models/cracks.h"

#include <algorithm>
#include <tuple>
#include <unordered_map>

namespace sightline {
namespace {

bool is_before(const GridPoint& a, const GridPoint& b) {
  return std::tie(a.x, a.y, a.z) < std::tie(b.x, b.y, b.z);
}

}  // namespace

GridEdge edge_of(const GridTriangle& triangle, int side) {
  const GridPoint& a = triangle[side];
  const GridPoint& b = triangle[(side + 1) % 3];
  return is_before(a, b) ? GridEdge{a, b} : GridEdge{b, a};
}

std::vector<Sliver> slivers_for(std::span<const GridEdge> open) {
  constexpr std::int64_t kWidestCrackMm = 2;
  std::vector<GridPoint> ends;
  for (const GridEdge& edge : open) ends.insert(ends.end(), edge.begin(), edge.end());
  std::ranges::sort(ends, is_before);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  std::vector<Sliver> slivers;
  for (std::size_t index = 0; index < open.size(); ++index) {
    const auto& [from, to] = open[index];
    const Vec3 along = to - from;
    std::vector<std::pair<double, GridPoint>> between;
    const auto x_of = [](const GridPoint& p) { return p.x; };
    for (auto p = std::ranges::lower_bound(ends, std::min(from.x, to.x) - kWidestCrackMm, {}, x_of);
         p != ends.end() && p->x <= std::max(from.x, to.x) + kWidestCrackMm; ++p) {
      const double share = glm::dot(Vec3(*p - from), along) / glm::dot(along, along);
      if (*p != to && share > 0 && share < 1 &&
          glm::distance(Vec3(*p - from), share * along) <= kWidestCrackMm)
        between.emplace_back(share, *p);
    }
    std::ranges::stable_sort(between, {}, [](const auto& entry) { return entry.first; });
    for (std::size_t i = 0; i < between.size(); ++i)
      slivers.push_back(
          {{from, between[i].second, i + 1 < between.size() ? between[i + 1].second : to}, index});
  }
  return slivers;
}

std::vector<GridTriangle> covers_for_pinholes(std::span<const GridTriangle> surface) {
  std::unordered_map<GridEdge, int, GridEdgeHash> users;
  for (const GridTriangle& triangle : surface) {
    for (int side = 0; side < 3; ++side) ++users[edge_of(triangle, side)];
  }
  std::unordered_map<GridPoint, std::vector<GridPoint>, GridPointHash> along_rim;
  for (const auto& [edge, count] : users) {
    for (const int end : {0, 1}) {
      if (count == 1) along_rim[edge[end]].push_back(edge[1 - end]);
    }
  }
  const auto is_joined = [&](const GridPoint& a, const GridPoint& b) {
    return std::ranges::count(along_rim.at(a), b) > 0;
  };
  std::vector<GridTriangle> covers;
  for (const auto& entry : along_rim) {
    const std::vector<GridPoint>& next = entry.second;
    constexpr std::size_t kMostRims = 6;
    for (std::size_t i = 1; i < std::min(next.size(), kMostRims); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const auto closes = [&](const GridPoint& p) {
          return p == next[j] || (p != entry.first && is_joined(p, next[j]));
        };
        if (std::ranges::any_of(along_rim.at(next[i]), closes))
          covers.push_back({entry.first, next[i], next[j]});
      }
    }
  }
  return covers;
}

void draw_sliver(const GridTriangle& sliver, Mesh& mesh) {
  const auto same_corner = std::ranges::find(mesh.vertices, sliver[0], &Vertex::position);
  Paint paint = (same_corner != mesh.vertices.end() ? *same_corner : mesh.vertices.front()).paint;
  paint.material = Material::kSheet;
  for (const GridPoint& corner : sliver) {
    mesh.indices.push_back(static_cast<std::uint32_t>(mesh.vertices.size()));
    mesh.vertices.push_back({corner, paint});
  }
}

}  // namespace sightline
