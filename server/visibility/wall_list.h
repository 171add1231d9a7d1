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

  /// Forgets all walls. The region is as in RaySpace.
  void reset(const Vec2& size);

  /// Walls that follow each other, and are near, share a batch. They count once that is ended.
  void add(const WallEdge& wall);
  void end_batch();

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
    std::array<std::int32_t, kBoxes> batch;
  };
  /// The batches that lines of some slopes may cross.
  struct Fan {
    std::vector<Boxes> boxes;
    std::size_t count = 0;

    void add(const Box& bounds, std::size_t batch);
  };

 private:
  static constexpr int kFans = 24;

  static int fan_of(double slope);

  Vec2 size_{0};
  std::vector<WallEdge> walls_;
  std::vector<Batch> batches_;
  /// Of each batch.
  std::vector<std::size_t> first_walls_;
  /// Of the batch that has not been ended.
  Box bounds_;
  /// A batch that is near the region would be in most fans, and is here instead.
  Fan near_;
  std::array<Fan, kFans> fans_;
};

}  // namespace sightline
