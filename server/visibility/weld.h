#pragma once

#include "server/scene/scene.h"

namespace sightline {

/// An occluder with no thickness that runs through a party wall, from one far side to the other.
///
///     +-------+-------+       Rays that run nearly along the wall hit one house or the other, but
///     a |       |       |       pixel of them is wholly covered by neither: in the bitmap, a
///     terrace
///     |=======|=======|       would leak at every seam. The weld covers those pixels. It is
///     |       |       |       conservative because it lies inside the two houses, and is only as
///     +-------+-------+       high as the lower.
Occluder weld(const PartyWall& wall);

}  // namespace sightline
