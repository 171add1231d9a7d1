// A corner is three pointers from its object, and a sweep reads each object once. So it has the
// processor follow one pointer at each step, ahead of need.
#pragma once

#include "server/model/scene.h"

namespace sightline {

inline void prefetch_prisms(const Object& object) {
  __builtin_prefetch(object.envelope.data());
  __builtin_prefetch(object.occluders.data());
}

inline void prefetch_footprints(const Object& object) {
  if (!object.envelope.empty()) __builtin_prefetch(object.envelope.front().footprint.data());
  if (!object.occluders.empty()) __builtin_prefetch(object.occluders.front().footprint.data());
}

inline void prefetch_corners(const Object& object) {
  for (const Prism& prism : object.occluders) __builtin_prefetch(prism.footprint.front().data());
}

}  // namespace sightline
