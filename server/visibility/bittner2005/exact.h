// Exact from-region visibility (Bittner, Wonka and Wimmer 2005).
//
//   section 3  front to back, from each edge that an eye may be on  exact.cpp, exposure.h
//   section 4  the subdivision of line space                        line_space.h
//   section 5  the quick cases, and the stabbing test               stabbing.h
#pragma once

#include <map>

#include "common/checkpoint.h"
#include "common/geometry/viewcell_grid.h"
#include "server/model/scene.h"

namespace sightline {

/// A segment from the cell to an object's envelope that passes through no occluder.
struct SightRay {
  Vec3 eye{0};
  Vec3 target{0};
  /// Whether it has a millimetre to spare all round. If not, no such ray was found: the object
  /// shows only through a hairline, or an eye can be inside its envelope.
  bool is_firm = false;
};

/// The objects whose envelopes can be seen past the occluders from some point of `cell` that is
/// outside them, each with a witness. It is exact to 1 mm: eyes keep that far from walls.
std::map<ObjectId, SightRay> exact_visibility(const Scene& scene, const Viewcell& cell,
                                              const Checkpoint& checkpoint = {});

IdSet exact_pvs(const Scene& scene, const Viewcell& cell, const Checkpoint& checkpoint = {});

}  // namespace sightline
