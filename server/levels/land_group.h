// The ground of a square as a height field: a right-triangulated irregular network (Evans,
// Kirkpatrick and Townsend 2001), which is split where the height or the colour needs it.
//
//           ____o____            It is lifted until it is nowhere below the terrain. So no gap
//           opens
//     o----  _.-----._  ----o    under a house, and every occluder of the terrain stays covered. A
//     |   .-  terrain  -.   |    skirt goes down to the terrain at each side, and so meets a
//     +--                 --+    neighbour of any level.
#pragma once

#include "common/geometry/terrain.h"
#include "server/levels/member.h"

namespace sightline {

/// The `members` cover `area` exactly, and follow `ground`. The caller names them.
GroupRecord land_group(const Square& square, const Rect& area, std::span<const Member> members,
                       const Ground& ground);

}  // namespace sightline
