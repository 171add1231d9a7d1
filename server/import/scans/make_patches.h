#pragma once

#include "common/geometry/dense_mesh.h"
#include "server/scene/group_rows.h"

namespace sightline {

/// How far a level's surface may be from the one below. With those below that, it then errs about
/// as much as its texels do.
constexpr double kErrorEachTexel = 0.75;

/// Of some dense objects. Without textures, it is the size of those that would hold their colours.
double typical_texel_m(std::span<const Object* const> objects);

/// What is the same for all the fragments of one level.
struct PatchLevel {
  /// From 1.
  int number = 1;
  /// That of the scan itself.
  double finest_texel_m = 0;

  double texel_m() const;
  PatchLevel next() const { return {number + 1, finest_texel_m}; }
  /// Of the fragment of this level that `p` is in.
  Square square_at(const Vec2& p) const;
};

/// An object or a patch, as the level above it sees it.
struct ScanNode {
  ObjectId id{};
  /// Its bounds hold its members.
  Object node;
  /// Of its surface alone, and how far that may be from the source's.
  Box surface;
  double shape_error_m = 0;
  std::shared_ptr<const Fragment> fragment;
  /// Of the level above.
  Square square;
};

struct FragmentInput {
  std::uint32_t number = 0;
  std::vector<const ScanNode*> nodes;
  /// For those that have triangles.
  std::vector<DenseMesh> meshes;
  std::vector<std::vector<Image>> textures;
  /// The borders of the nodes round them.
  std::vector<GridPoint> neighbours;
};

struct MadePatch {
  GroupRecord record;
  ScanNode node;
};

/// At least one. Each of the nodes is a member of one.
std::vector<MadePatch> make_patches(const FragmentInput& input, const PatchLevel& level,
                                    const Ground& drawn_ground);

}  // namespace sightline
