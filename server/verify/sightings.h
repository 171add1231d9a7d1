// What can really be seen from a region, found by sampling. It shares no logic with the engines:
// whatever it sees must be in their sets, and anything else is a defect in them.
#pragma once

#include <map>

#include "server/verify/ray_caster.h"

namespace sightline {

/// A ray that proves an object visible.
struct Witness {
  Vec3 eye;
  Vec3 direction;
};

/// Where the eye may be: in a box, or in the upright cylinder that fills a square one.
struct EyeRegion {
  EyeRegion(const Box& bounds, bool round = false) : box(bounds), is_round(round) {}

  /// A point of the region near `p`; `p` itself if it is one.
  Vec3 clamp(const Vec3& p) const;

  Box box;
  bool is_round;
};

using Sightings = std::map<ObjectId, Witness>;

/// Casts `rays` rays from points of `region` that are not indoors, and returns what they hit
/// first. A third go in random directions, a third aim at objects that `claimed` leaves out, and a
/// third pass close to earlier finds. Empty if the whole region is indoors.
Sightings look_around(const RayCaster& caster, const EyeRegion& region, const IdSet& claimed,
                      std::uint64_t rays, std::uint64_t seed);

/// The objects that were seen and are not in `pvs`.
IdSet missed(const Sightings& seen, const IdSet& pvs);

}  // namespace sightline
