#pragma once

#include <array>

#include "server/model/scene.h"

namespace sightline {

/// The top edge of a thin wall that runs through a party wall, from one far side to the other.
///
///     +-------+-------+     Rays that run nearly along the wall hit one house or the other, but a
///     |       |       |     pixel of them is wholly covered by neither: in the bitmap, a terrace
///     |=======|=======|     would leak at every seam. The weld covers those pixels. It is
///     |       |       |     conservative because it lies inside the two houses, and is only as
///     +-------+-------+     high as the lower.
std::array<Vec3, 2> weld(const PartyWall& wall);

}  // namespace sightline
