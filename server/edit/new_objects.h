// Objects on their way from `sightline edit add` to a server.
#pragma once

#include "proto/wire.h"
#include "server/scene/object_rows.h"

namespace sightline {

constexpr int kMaxAddedObjects = 10'000;
constexpr std::size_t kMaxAddedTriangles = 5'000'000;
constexpr std::size_t kMaxNameBytes = 256;
constexpr std::uint64_t kMaxAddedTexels = 1 << 28;

/// Without its skin.
wire::NewObject to_wire(const ObjectRecord& record, bool is_from_the_ground);

/// With its skin, and those of its textures that the addition lacks.
void append(wire::Addition& addition, const ObjectRecord& record, bool is_from_the_ground);

/// Throws Error unless every level decodes, and has the size of its LOD.
TextureRecords textures_of(const wire::Addition& addition);

/// Bounds and counts are taken from the meshes. Throws Error if anything is malformed, or a prism
/// does not fit them.
ObjectRecord from_wire(const wire::NewObject& object, const TextureRecords& textures = {});

/// Moves the meshes and all that describes them. Throws Error if they would go out of range.
void translate(ObjectRecord& record, const GridPoint& shift);

}  // namespace sightline
