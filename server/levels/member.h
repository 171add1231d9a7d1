#pragma once

#include "common/codec/mesh_codec.h"
#include "common/texture/image.h"
#include "server/scene/group_rows.h"

namespace sightline {

/// An object or a group, as the group above it is made from it.
struct Member {
  Box bounds;
  Mesh mesh;
  /// Of that mesh, apart from any clustering. For land, that of its paint.
  double error_m = 0;
  /// Of its clustering, if it has had any.
  std::int64_t step_mm = 0;
  /// Of a tile of land, if it has one: it fits the bounds, and counts in place of the paint.
  Image photograph;
};

/// Gives a group its mesh, and the bounds of that.
inline GroupRecord record_of(Group group, const Mesh& mesh) {
  group.node = {group.square.is_land ? ObjectKind::kGround : ObjectKind::kBuilding, mesh.bounds(),
                static_cast<std::uint32_t>(mesh.vertices.size()),
                static_cast<std::uint32_t>(mesh.triangle_count())};
  // As the file will give them back.
  group.deviation = {snap(group.deviation.shape_m), snap(group.deviation.paint_m)};
  return {std::move(group), mesh.indices.empty() ? "" : encode_mesh(mesh)};
}

}  // namespace sightline
