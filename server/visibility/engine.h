// The visibility engines behind one call. Each is a pure function of a scene and a region.
#pragma once

#include <map>
#include <string>

#include "server/visibility/dual_ray.h"

namespace sightline {

enum class Engine { kDualRay };

/// The engines by their names on the command line.
const std::map<std::string, Engine>& engine_names();

struct EngineSettings {
  Engine engine = Engine::kDualRay;
  int resolution = kDefaultResolution;
};

/// Every object that can be seen from some point of `cell` outside the buildings, and a few more.
IdSet compute_pvs(const Scene& scene, const Viewcell& cell, const EngineSettings& settings = {});

/// The instruction set that the engines run on, chosen for this processor: "AVX2", for example.
std::string simd_target_name();

}  // namespace sightline
