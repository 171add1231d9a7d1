#include "server/import/envelope.h"

#include <array>
#include <utility>

#include "common/geometry/convex.h"
#include "server/import/region.h"

namespace sightline {

std::vector<Prism> envelope_of(const Mesh& mesh) {
  std::vector<Vec2> points;
  points.reserve(mesh.vertices.size());
  // A facade repeats the same few points in plan, storey after storey.
  std::array<Vec2, 256> recent{};
  recent.fill(Vec2(kInfinity));
  for (const Vertex& vertex : mesh.vertices) {
    const Vec2 p = to_metres(vertex.position);
    if (std::exchange(recent[static_cast<std::size_t>(vertex.position.x * 31 + vertex.position.y) %
                             recent.size()],
                      p) != p)
      points.push_back(p);
  }
  Ring hull = convex_hull(std::move(points));
  if (hull.size() < 3) return {};
  const Box bounds = mesh.bounds();
  return {{{std::move(hull)}, bounds.min.z, bounds.max.z}};
}

std::vector<Prism> envelope_of(const Mesh& mesh, std::span<const Polygon> footprints,
                               double margin) {
  if (margin > 0) {
    double grown_area = 0;
    for (const Polygon& footprint : footprints) {
      grown_area += signed_area(footprint.front());
      for_each_edge(footprint.front(), [&](const Vec2& a, const Vec2& b) {
        grown_area += margin * glm::distance(a, b);
      });
    }
    std::vector<Prism> hull = envelope_of(mesh);
    if (hull.empty() || signed_area(hull[0].footprint[0]) < grown_area) return hull;
  }
  const Box bounds = mesh.bounds();
  std::vector<Prism> prisms;
  for (const Polygon& footprint : footprints) {
    for (Polygon& part :
         margin > 0 ? grow(footprint, margin) : std::vector<Polygon>(1, footprint)) {
      prisms.push_back({std::move(part), bounds.min.z, bounds.max.z});
    }
  }
  return prisms;
}

}  // namespace sightline
