// Objects on their way from `sightline edit add` to a server.
#pragma once

#include "proto/wire.h"
#include "server/scene/object_rows.h"

namespace sightline {

constexpr int kMaxAddedObjects = 10'000;
constexpr std::size_t kMaxAddedTriangles = 5'000'000;
constexpr std::size_t kMaxNameBytes = 256;

wire::NewObject to_wire(const ObjectRecord& record, bool is_from_the_ground);

/// Bounds and counts are taken from the meshes. Throws Error if anything is malformed, or a prism
/// does not fit them.
ObjectRecord from_wire(const wire::NewObject& object);

/// Moves the meshes and all that describes them. Throws Error if they would go out of range.
void translate(ObjectRecord& record, const GridPoint& shift);

}  // namespace sightline
