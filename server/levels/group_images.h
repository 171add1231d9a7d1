// A face of a group has one paint, the mean of what it stands for. That will do for a house, but
// not for a hall under a photograph of many colours. Such faces get an image, baked from the
// members'.
#pragma once

#include <functional>

#include "common/geometry/dense_mesh.h"
#include "common/geometry/piece.h"
#include "server/scene/group_rows.h"

namespace sightline {

/// Those of the objects under a group, at about the size of its error.
class Photographs {
 public:
  /// Nothing if it is damaged.
  using ReadLevel = std::function<std::optional<std::string>(ObjectId texture, Lod)>;

  explicit Photographs(double error_m) : texel_m_(error_m) {}

  /// Whether any of its sides is so large that its image could show in the group.
  bool wants(const Object& object) const;
  /// `skinned` is the skin of an object that it wants().
  void add(const Object& object, const MeshPiece& skinned, const ReadLevel& read);

  /// Gives the group a skin, if any of its faces has the wrong paint over more than its error.
  void dress(GroupRecord& record) const;

 private:
  bool wants(const Side& side) const { return side.plain_error_m > texel_m_; }

  double texel_m_;
  std::vector<DenseMesh> meshes_;
  std::vector<std::vector<Image>> images_;
};

}  // namespace sightline
