#include "server/sampling/filters.h"

namespace sightline {

IdSet filtered_pvs(const Solution& solution, const Scene& scene, const Box& region,
                   const Filters& filters) {
  IdBitmap ids;
  for (const std::uint32_t cell :
       solution.space().cells_in(region.grown(filters.view_space ? 0.01 : 0))) {
    const Viewcell& box = solution.space().cells()[cell];
    const double samples = std::max(static_cast<double>(solution.sample_counts[cell]), 1.0);
    for (const ObjectId id : solution.pvs(cell)) {
      ids.insert(id);
      if (filters.object_space == 0 || scene[id].kind == ObjectKind::kGround) continue;
      // The paper's global extension, and its local one for a single hit, as hits are not counted.
      const Box& bounds = scene[id].bounds;
      const double extension =
          filters.object_space * std::min(2 * box.distance_to(bounds) / std::sqrt(samples),
                                          glm::length(bounds.size()) / 2);
      for (const ObjectId near : scene.near(plan(bounds), extension)) {
        if (scene[near].bounds.distance_to(bounds) < extension) ids.insert(near);
      }
    }
  }
  return ids.sorted();
}

}  // namespace sightline
