#pragma once

#include "common/geometry/mesh.h"
#include "common/geometry/terrain.h"
#include "server/model/object.h"

namespace sightline {

/// A plain grey mesh for an object whose own are damaged. Sets are computed as if the object were
/// there, so this covers all that they take it to hide: its occluders or, if it has none or helps
/// to seal those of others, its whole envelope. Ground stays ground.
Mesh stand_in_for(const Object& object, const Ground& ground, bool is_in_a_shell);

}  // namespace sightline
