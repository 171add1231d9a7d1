#include "server/levels/rough_drape.h"

#include "server/levels/plan_raster.h"
#include "server/levels/welder.h"

namespace sightline {

Mesh rough_drape(const Object& tile, const Mesh& land, const Mesh& drape) {
  constexpr double kLiftM = 0.05;
  constexpr double kHeightStepM = 0.025;
  const double step = to_metres(kDrapeStepMm);
  const Rect area = plan(tile.bounds);
  const Vec2 count = area.size() / step;
  if (count != glm::round(count) || count.x * count.y > 1e5) return {};
  const PlanRaster lattice(area.grown(step / 2), count + 1.0);
  std::vector<double> heights(lattice.size(), tile.bounds.min.z);
  for (std::size_t t = 0; t < land.triangle_count(); ++t)
    lattice.cover(land, t, [&](std::size_t i, double z) { heights[i] = z; });

  Mesh moved = drape;
  for (Vertex& vertex : moved.vertices) {
    const glm::ivec2 point =
        lattice.square_at(glm::clamp(Vec2(to_metres(vertex.position)), area.min, area.max));
    const Vec2 p = lattice.middle_of(point);
    double z = std::min(heights[lattice.index_of(point)] + kLiftM, tile.bounds.max.z);
    for (const Prism& prism : tile.envelope) z = std::min(z, prism.top_at(p));
    vertex.position =
        to_grid({p, std::max(std::floor(z / kHeightStepM) * kHeightStepM, tile.bounds.min.z)});
  }
  Mesh soup;
  for (std::size_t t = 0; t < moved.triangle_count(); ++t) {
    for (int i = 0; i < 3 && moved.area_vector(t).z > 1e-9; ++i)
      soup.vertices.push_back(moved.corner(t, i));
  }
  return welded(soup);
}

}  // namespace sightline
