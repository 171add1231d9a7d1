#pragma once

#include "common/geometry/mesh.h"

namespace sightline {

/// Level ground that covers a rectangle, with its corners moved to ever coarser lattices. It still
/// covers the same rectangle, in the same plane, so tiles fit at any two steps.
class RoughGround {
 public:
  explicit RoughGround(const Mesh& tile);

  /// Empty unless that can be proved of it.
  Mesh at_step(std::int64_t step_mm) const;

 private:
  GridPoint min_;
  GridPoint max_;
  /// Where a corner lay on another triangle's edge, that is split, or the two would move apart.
  Mesh stitched_;
};

}  // namespace sightline
