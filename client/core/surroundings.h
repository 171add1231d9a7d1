#pragma once

#include "client/core/floors.h"
#include "client/core/obstacles.h"

namespace sightline {

/// What a visitor stands on and bumps into, as far as the client holds it.
class Surroundings {
 public:
  void apply(const Update& update);
  const Obstacles& obstacles() const { return obstacles_; }

  /// Call it when the eye has moved. The last ground beneath it stands in where none is held.
  void follow(const Vec3& eye);
  double ground_z() const { return ground_z_; }

  /// Where an eye that tries to go from `from` to `to` ends up. It slides along walls and parapets,
  /// rides up slopes and roofs, stays under ceilings, and does not stray far from the city.
  Vec3 move(const Vec3& from, const Vec3& to, bool is_on_foot) const;

  /// Whether it would fall no further.
  bool supports(const Vec3& eye) const;

 private:
  std::optional<double> ground_under(const Vec3& eye) const;
  double lowest_eye_at(const Vec3& eye, bool is_on_foot) const;

  Obstacles obstacles_;
  Floors floors_;
  Box city_;
  double ground_z_ = 0;
};

}  // namespace sightline
