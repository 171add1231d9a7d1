// Instant Visibility (Wonka, Wimmer and Sillion 2001): what one point sees past shrunk occluders is
// all that its neighbourhood sees past the real ones.
//
//   section 4.2       the ε-PVS                       instant.cpp
//   section 4.5       giving up on a slow query       SweepSettings::deadline
//   section 5.1       point visibility, all round     ../sweep.h
//   sections 5.3-5.4  shrinking                       horizon.h
#pragma once

#include "common/checkpoint.h"
#include "common/clock.h"
#include "common/geometry/neighbourhood.h"
#include "server/model/scene.h"

namespace sightline {

/// Any number of threads may ask at once.
class InstantVisibility {
 public:
  /// `scene` must outlive this.
  explicit InstantVisibility(const Scene& scene) : scene_(scene) {}

  /// Conservative, whatever the deadline. `walls` may get those that can be seen, as in
  /// common/geometry/wall_set.h.
  IdSet pvs(const Neighbourhood& region, Time deadline = Time::max(),
            const Checkpoint& checkpoint = {}, const Cut& cut = {}, IdSet* walls = nullptr) const;

  /// The same for all of a box.
  IdSet box_pvs(const Box& region, const Checkpoint& checkpoint = {}, const Cut& cut = {}) const;

 private:
  const Scene& scene_;
};

}  // namespace sightline
