#pragma once

#include "common/geometry/terrain.h"
#include "server/levels/member.h"

namespace sightline {

/// Whether the group of a square is made from all the objects beneath it, and not from its members.
bool is_made_from_objects(const Square& square);

/// The group of the buildings, trees and models in a square, which stand on `ground`. The caller
/// names its members.
GroupRecord block_group(const Square& square, std::vector<Member> members, const Ground& ground,
                        unsigned threads = 1);

/// What a block group passes on to the one above it.
double unclustered_error_m(const Group& block);

/// From the same members, unless those are groups: then from their roofscapes, where they have any.
GroupRecord roofscape_group(const Square& square, std::vector<Member> members,
                            const Ground& ground);

}  // namespace sightline
