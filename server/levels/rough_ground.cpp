#include "server/levels/rough_ground.h"

#include <algorithm>

#include "server/levels/welder.h"

namespace sightline {
namespace {

/// The edges that are not on the outline, and that no other edge runs back along: each as the place
/// in the indices at which it begins.
std::vector<std::uint32_t> open_edges(const Mesh& mesh, const GridPoint& min,
                                      const GridPoint& max) {
  struct Edge {
    std::uint64_t ends;
    bool is_reversed;
    std::uint32_t start;
  };
  const std::vector<std::uint32_t> places = mesh.places();
  std::vector<Edge> edges;
  for (std::uint32_t i = 0; i < mesh.indices.size(); ++i) {
    const std::uint32_t a = places[mesh.indices[i]];
    const std::uint32_t b = places[mesh.indices[i % 3 == 2 ? i - 2 : i + 1]];
    const GridPoint& p = mesh.vertices[a].position;
    const GridPoint& q = mesh.vertices[b].position;
    const auto is_on_side = [&](int axis) {
      return p[axis] == q[axis] && (p[axis] == min[axis] || p[axis] == max[axis]);
    };
    if (a != b && !is_on_side(0) && !is_on_side(1))
      edges.push_back({std::uint64_t{std::min(a, b)} << 32 | std::max(a, b), a > b, i});
  }
  std::ranges::sort(edges, {}, &Edge::ends);
  std::vector<Edge> open;
  for (const Edge& edge : edges) {
    const bool cancels = !open.empty() && open.back().ends == edge.ends &&
                         open.back().is_reversed != edge.is_reversed;
    cancels ? open.pop_back() : open.push_back(edge);
  }
  std::vector<std::uint32_t> starts(open.size());
  std::ranges::transform(open, starts.begin(), &Edge::start);
  return starts;
}

}  // namespace

/// The gap beside an open edge is filled with slivers, from its start to each corner along it.
RoughGround::RoughGround(const Mesh& tile)
    : min_(to_grid(tile.bounds().min)), max_(to_grid(tile.bounds().max)), stitched_(tile) {
  constexpr double kOnEdgeMm = 2.5;
  constexpr std::size_t kMostOpenEdges = 4000;
  const std::vector<std::uint32_t> open = open_edges(tile, min_, max_);
  if (open.size() > kMostOpenEdges) return;
  const auto vertex_at = [&](std::uint32_t i) { return tile.vertices[tile.indices[i]]; };
  for (const std::uint32_t start : open) {
    const Vertex a = vertex_at(start);
    const Vertex b = vertex_at(start % 3 == 2 ? start - 2 : start + 1);
    const Vec2 along = Vec3(b.position - a.position);
    std::vector<std::pair<double, GridPoint>> stops{{1, b.position}};
    for (const std::uint32_t other : open) {
      const Vec2 way = Vec3(vertex_at(other).position - a.position);
      const double share = glm::dot(way, along) / glm::dot(along, along);
      if (share > 0 && share < 1 && glm::distance(way, share * along) < kOnEdgeMm)
        stops.emplace_back(share, vertex_at(other).position);
    }
    std::ranges::sort(stops, {}, [](const auto& stop) { return stop.first; });
    for (std::size_t i = 1; i < stops.size(); ++i)
      stitched_.append(
          {{a, {stops[i - 1].second, a.paint}, {stops[i].second, a.paint}}, {0, 1, 2}});
  }
}

/// If only the outline is open, the signed areas add up to one at every point. So a triangle that
/// is turned over can go: some other covers the same ground.
Mesh RoughGround::at_step(std::int64_t step_mm) const {
  if ((max_ - min_) % step_mm != GridPoint(0)) return {};
  Mesh moved = stitched_;
  for (Vertex& vertex : moved.vertices)
    vertex.position = min_ + (vertex.position - min_ + step_mm / 2) / step_mm * step_mm;
  if (!open_edges(moved, min_, max_).empty()) return {};

  Mesh soup;
  for (std::size_t t = 0; t < moved.triangle_count(); ++t) {
    const auto at = [&](int i) { return moved.corner(t, i).position; };
    if (moved.area_vector(t).z < -1e-9 || at(0) == at(1) || at(1) == at(2) || at(2) == at(0))
      continue;
    for (int i = 0; i < 3; ++i) soup.vertices.push_back(moved.corner(t, i));
  }
  return welded(soup);
}

}  // namespace sightline
