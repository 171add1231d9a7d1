// The levels of a scan, as a batched multi-triangulation (Cignoni et al. 2005). Each level has
// squares twice as wide as the one below, whose lines run through the middles of those:
//
//       +-------+-------+       The nodes in a square are a fragment. They are simplified together
//       |   :   |   :   |       with its border locked, and cut into patches along the lines of the
//     ..|...+...|...+...|..     next level, where the border is inside and can be simplified too.
//       |   :   |   :   |       Each patch gets new textures, baked from what it was made of.
//       +-------+-------+
#pragma once

#include "server/levels/upgrade.h"

namespace sightline {

/// As add_groups(), and after it, for the dense objects. It holds a few fragments at a time.
std::size_t add_patches(const std::filesystem::path& draft, const sqlite::Database& database,
                        const GroupingProgress& progress = {});

}  // namespace sightline
