// Where a plane is open to the sky.
#pragma once

#include <vector>

#include "common/geometry/interval.h"
#include "server/model/scene.h"

namespace sightline {

/// How far an exposed edge keeps from a wall. It is the exact engine's tolerance.
constexpr double kWallGapM = 1e-3;

struct ExposedEdge {
  /// The exposed side is to the left.
  Vec2 from;
  Vec2 to;
  /// Part of the face's own outline, and not the foot of an occluder.
  bool is_outline = false;
};

/// The boundary of the part of `face`'s top that no occluder rises above. Its outline is moved in
/// by `inset`. With a negative inset, it is the outline alone.
std::vector<ExposedEdge> exposed_boundary(const Scene& scene, const Prism& face, double inset);

/// Whether `p` is on that part.
bool is_exposed(const Scene& scene, const Prism& face, const Vec2& p);

/// Appends the parts of the segment that are inside `polygon`, in order.
void parts_inside(const Polygon& polygon, const Vec2& from, const Vec2& to,
                  std::vector<Interval>& parts);

}  // namespace sightline
