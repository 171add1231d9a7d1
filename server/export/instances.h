#pragma once

#include "server/export/object_lods.h"

namespace sightline {

/// Features that are all one shape: scaled about its centre, turned about the upright, and moved.
struct Instances {
  struct Pose {
    std::size_t feature = 0;
    Vec3 centre{0};
    Vec3 scale{1};
    double turn_radians = 0;
  };

  /// The first is the shape itself.
  std::vector<Pose> poses;
};

/// Where that saves bytes, and moves no corner by more than `tolerance_m`.
std::vector<Instances> find_instances(std::span<const TileFeature> features, double tolerance_m);

}  // namespace sightline
