// What the objects of a scan and its patches have in common.
#pragma once

#include "common/geometry/dense_mesh.h"
#include "server/scene/texture_rows.h"

namespace sightline {

/// A chart goes in one of so many textures, by the way that it faces: so what faces away, and level
/// ground that is seen at a slant, can be sent coarser. The last is for all that is in no other.
constexpr int kFacingKinds = 6;
int facing_kind_of(const Vec3& area_vector, double area_m2);
/// A smaller texture costs more as an image of its own than its facing saves.
constexpr double kFewestTexelsOfASide = 3000;

struct DenseNode {
  Object node;
  std::string encoded_mesh;
};

/// Draws the `cores` under the surface, with or without their lids, and joins vertices that are in
/// one place. A triangle that this leaves with no area goes, so it may have none. The node has an
/// envelope, and a skin for the sides of `dense`.
DenseNode finish_dense(DenseMesh dense, std::span<const Occluder> cores, bool has_lids);

}  // namespace sightline
