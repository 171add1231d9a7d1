// What the objects of a scan and its patches have in common.
#pragma once

#include "common/geometry/dense_mesh.h"
#include "server/scene/texture_rows.h"

namespace sightline {

struct DenseNode {
  Object node;
  std::string encoded_mesh;
};

/// Draws the `cores` under the surface, with or without their lids, and joins vertices that are in
/// one place. A triangle that this leaves with no area goes, so it may have none. The node has an
/// envelope, and a skin for the sides of `dense`.
DenseNode finish_dense(DenseMesh dense, std::span<const Occluder> cores, bool has_lids);

}  // namespace sightline
