// What the server keeps in memory about an object's skin: enough to tell which of its sides may be
// seen, and how fine a level of each one's texture would show.
#pragma once

#include <numbers>
#include <span>

#include "common/geometry/course.h"
#include "common/geometry/skin.h"
#include "common/texture/texture.h"
#include "server/model/object.h"

namespace sightline {

struct Side {
  ObjectId texture = texture_id(0);
  glm::ivec2 texture_size{0};
  Box bounds;
  Facing facing;
  /// How much its back counts: 0 if that is not drawn, and 1 if it may show as well as its front.
  double back_share = 0;
  /// In plan, its corners are from x to y along the facing's normal.
  Vec2 depth{0};
  /// The size of a texel of the full texture.
  double texel_m = 0;
  /// That of a patch that may have the wrong colour, with no texture at all.
  double plain_error_m = 0;

  /// Convex, and contains it in plan.
  Ring outline() const;

  /// The most that a patch of a metre takes up in a picture from `eyes`; see Gain.
  double radians_each_metre(const Box& eyes) const;
  /// The same for a convex `part` of its outline, where that is no more than `dip` below the
  /// horizon. It is slower, and far tighter near a wall that runs aslant of the axes.
  double radians_each_metre(const Ball& eyes, const Ring& part,
                            double dip = std::numbers::pi / 2) const;

  /// The size of the patches that this LOD of its texture blurs; LOD 0 is the plain colour.
  double error_m(Lod lod) const;

  /// The coarsest LOD whose error is no larger, or else the finest.
  Lod lod_within(double tolerance_m) const;
};

struct SkinInfo {
  /// Of the paint, without the skin.
  double error_m = 0;
  std::vector<Side> sides;
};

/// `sides` need only have their textures.
SkinInfo describe_skin(const Mesh& mesh, const Skin& skin, std::vector<Side> sides,
                       const Object& owner);

constexpr std::size_t kMaxSidesOfAGroup = 8;
constexpr std::uint32_t kFirstSideOfAGroup = 15U << 28;
static_assert(std::uint64_t{kMaxObjectCount} * (kMaxSides + 1) <= kFirstSideOfAGroup);

/// A set of sides is an IdSet of these: a side's number, from 0, after its node's.
constexpr ObjectId side_id(ObjectId node, std::size_t number) {
  return static_cast<ObjectId>(
      number + (is_group(node) ? kFirstSideOfAGroup + group_index(node) * kMaxSidesOfAGroup
                               : index_of(node) * (kMaxSides + 1)));
}
constexpr ObjectId node_of_side(ObjectId side) {
  return index_of(side) >= kFirstSideOfAGroup
             ? group_id((index_of(side) - kFirstSideOfAGroup) / kMaxSidesOfAGroup)
             : static_cast<ObjectId>(index_of(side) / (kMaxSides + 1));
}
constexpr std::size_t number_of_side(ObjectId side) {
  return index_of(side) %
         (index_of(side) >= kFirstSideOfAGroup ? kMaxSidesOfAGroup : kMaxSides + 1);
}

}  // namespace sightline
