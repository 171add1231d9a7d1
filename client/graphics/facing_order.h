#pragma once

#include <array>

#include "common/geometry/mesh.h"

namespace sightline {

/// The triangles of a group, in order of the point of the compass that they face. From far away
/// nearly half face the other way, and those are then one run that need not be drawn at all.
class FacingOrder {
 public:
  /// Puts the `indices`, which are those of `mesh`, into that order. Its faces have one side.
  FacingOrder(const Mesh& mesh, std::vector<std::uint32_t>& indices);

  struct Run {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
  };

  /// Together they have every triangle that faces `eye`.
  std::array<Run, 2> runs_facing(const Vec3& eye) const;

 private:
  static constexpr int kPoints = 64;

  Box bounds_;
  /// Where each point's triangles begin. After the last come those that face mostly up or down.
  std::array<std::uint32_t, kPoints + 2> starts_{};
};

}  // namespace sightline
