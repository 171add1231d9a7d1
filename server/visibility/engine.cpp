#include "server/visibility/engine.h"

#include "common/error.h"
#include "server/visibility/ray_bitmap.h"

namespace sightline {

const std::map<std::string, Engine>& engine_names() {
  static const std::map<std::string, Engine> names{{"dual-ray", Engine::kDualRay}};
  return names;
}

IdSet compute_pvs(const Scene& scene, const Viewcell& cell, const EngineSettings& settings) {
  // Occluders are taken to reach down for ever, which is true only for eyes above the ground.
  if (cell.min.z < scene.bounds().min.z) return scene.all_ids();
  switch (settings.engine) {
    case Engine::kDualRay:
      return dual_ray_pvs(scene, cell, settings.resolution);
  }
  throw Error("unknown visibility engine");
}

std::string simd_target_name() {
  return RayBitmap::simd_target_name();
}

}  // namespace sightline
