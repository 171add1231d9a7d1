#pragma once

#include <glm/vec4.hpp>

#include "common/geometry/mesh.h"
#include "common/geometry/terrain.h"
#include "server/levels/ceiling.h"

namespace sightline {

/// Some houses or trees, as one convex prism.
struct Mass {
  /// A sum of colours, each by its area.
  struct Blend {
    Vec3 colours{0};
    double area = 0;
    /// How much of that is lit already.
    double photo_area = 0;

    void add(const Paint& paint, double area_m2);
    void add(const Blend& other, double share = 1);
  };

  /// Of one object that has triangles. `tolerance_m` is what the prism may be off by, in plan and
  /// in height.
  static Mass of(const Mesh& mesh, double tolerance_m, const Ground& ground);

  Ring hull;
  /// Of its roofs.
  double lowest = kInfinity;
  double highest = -kInfinity;
  /// As it is seen from above, and from afar over its neighbours.
  Blend top;
  Blend side;
  bool is_foliage = false;
  /// It stands on the ground, and nothing can be seen under its roofs.
  bool is_solid = false;

  /// What is drawn; empty once it has been merged into another.
  Ring outline;
  double roof_z = 0;

  void widen_hull(const Mass& other);
  /// Takes an outline of few corners, on a lattice of `step_m`. False unless that has an area, and
  /// all of its roof is near something real.
  bool fit_outline(double tolerance_m, double step_m, const Ceiling& ceiling);
  void draw(double tolerance_m, double step_m, const Ground& ground, Mesh& soup) const;
};

}  // namespace sightline
