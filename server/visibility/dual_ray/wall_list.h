#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// The top edge of an occluder, in the frame of a RaySpace.
struct WallEdge {
  Vec3 from;
  Vec3 to;
  /// Every line that crosses it has left the region by then.
  bool is_outside = false;
};

/// A ray along the line y = s x - a, from eye level at `eye_x`.
struct Probe {
  float a = 0;
  float s = 0;
  float eye_x = 0;
  float slope = 0;
  float target_x = 0;
};

/// The walls that a sweep has met, laid out for a ray to be tried against all of them at once. That
/// only suggests a wall, so its rounding can never hide anything.
class WallList {
 public:
  static constexpr int kBatch = 8;
  static constexpr int kBoxes = 16;

  void clear();

  /// Walls that are added between two calls of this should be near each other.
  void begin_batch() { walls_.resize(batches_.size() * kBatch); }
  void add(const WallEdge& wall);

  /// Of the walls that stop the ray, the one outside the region that stands highest over it; or
  /// else the last one inside.
  const WallEdge* best_blocker(const Probe& probe) const;

  /// The places that are left over in either cross no line.
  struct alignas(32) Batch {
    std::array<float, kBatch> x, y, z, dx, dy, dz, is_outside;
  };
  /// The bounds of some batches.
  struct alignas(64) Boxes {
    std::array<float, kBoxes> min_x, min_y, max_x, max_y, max_z;
  };

 private:
  std::vector<WallEdge> walls_;
  std::vector<Batch> batches_;
  std::vector<Boxes> boxes_;
};

}  // namespace sightline
