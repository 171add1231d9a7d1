// Occluder shrinking (Wonka, Wimmer and Sillion 2001, sections 5.3 and 5.4).
#pragma once

#include <vector>

#include "server/scene/scene.h"

namespace sightline {

/// Crests that stay at least `radius` inside the buildings, in plan; nothing is taken off their
/// height. Whatever they hide from a point is hidden from the whole cylinder of that radius below
/// the point (Lemma 5.1).
///
/// What is eroded is the union of each occluder with those that it touches and that are no lower.
/// The crests follow that shape only a little way past the object, so the work is local:
///
///     +---------+---------+---------+
///     |  +------|---------|--       |      The lower of two houses reaches into the higher, and so
///     |  |      |  this   |         |      closes the seam between them.
///     |  +------|---------|--       |
///     +---------+---------+---------+
std::vector<Path> erode(const Scene& scene, ObjectId id, double radius);

}  // namespace sightline
