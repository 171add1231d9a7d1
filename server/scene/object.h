#pragma once

#include <cstdint>
#include <vector>

#include "common/geometry.h"

namespace sightline {

/// A vertical prism that stands on the ground and lies wholly inside drawn, opaque geometry.
struct Occluder {
  Polygon footprint;
  double bottom = 0;
  double top = 0;
};

/// The values are stored in .city files.
enum class ObjectKind : std::uint8_t { kBuilding = 0, kGround = 1, kTree = 2 };

/// What the server keeps in memory about a thing that is sent and drawn. Its mesh stays on disk.
struct Object {
  ObjectKind kind = ObjectKind::kBuilding;
  Box bounds;
  std::uint32_t vertices = 0;
  std::uint32_t triangles = 0;
  std::vector<Occluder> occluders;
};

}  // namespace sightline
