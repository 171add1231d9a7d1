#include "server/visibility/dual_ray/dual_ray.h"

#include "server/visibility/checked_rays.h"
#include "server/visibility/dual_ray/ray_space.h"
#include "server/visibility/sweep.h"

namespace sightline {
namespace {

IdSet sweep_cell(const Scene& scene, const Viewcell& cell, int resolution,
                 const SweepSettings& settings) {
  // Columns are cheap in a small cell, so there they may be narrower.
  constexpr double kLeastSpanM = 64;
  const double span = std::max((cell.size().x + cell.size().y) / 2, kLeastSpanM);
  CheckedRays<RaySpace> rays(1.5 * span / resolution, 64 * resolution);
  return Sweep(scene, cell, settings, rays).run();
}

}  // namespace

IdSet dual_ray_pvs(const Scene& scene, const Viewcell& cell, int resolution, Time deadline,
                   const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution, {deadline, checkpoint, cut});
}

IdSet dual_ray_sides(const Scene& scene, const Viewcell& cell, int resolution,
                     const Checkpoint& checkpoint, const Cut& cut) {
  return sweep_cell(scene, cell, resolution,
                    {.checkpoint = checkpoint, .cut = cut, .finds_sides = true});
}

}  // namespace sightline
