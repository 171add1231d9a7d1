#pragma once

#include "server/export/globe.h"
#include "server/export/object_lods.h"

namespace sightline {

/// The whole numbers in which a tile has its positions: steps along the scene's axes, as those lie
/// on the globe at the tile. They fit 16 bits.
class TileLattice {
 public:
  /// The step is no longer than `precision_m`, unless the tile is too large for that, or nothing is
  /// lost.
  TileLattice(const Globe& globe, std::span<const TileFeature> features, double precision_m);

  double step_m() const { return step_m_; }

  /// Not yet rounded.
  Vec3 steps_to(const Vec3& p) const;

  /// From steps to the frame of the Globe.
  Globe::Tangent frame() const;

  /// In that frame, of all that the tile has.
  const Box& bent_bounds() const { return bent_bounds_; }

 private:
  const Globe& globe_;
  double step_m_ = 0;
  Vec3 centre_{0};
  Globe::Tangent tangent_;
  /// Whether the tile is so wide that its corners would stand off the globe.
  bool is_curved_ = false;
  /// From the centre, in steps.
  Vec3 first_{0};
  Box bent_bounds_;
};

}  // namespace sightline
