#pragma once

#include <span>
#include <vector>

#include "common/id_set.h"
#include "server/scene/kd_tree.h"
#include "server/scene/object.h"

namespace sightline {

/// Where an occluder stands wall to wall with another. `own` is to the left of the wall.
struct PartyWall {
  Vec2 from;
  Vec2 to;
  const Occluder* own = nullptr;
  const Occluder* other = nullptr;
  ObjectId other_object{};
};

/// What some edits did, in no order. An object that moves is removed, and added under a new id.
struct Change {
  std::vector<ObjectId> removed;
  std::vector<ObjectId> added;
};

/// An immutable snapshot of a city: everything that visibility needs, and no meshes. Any number of
/// threads may read it.
class Scene {
 public:
  /// There must be at least one object. Its position in the list is its id.
  explicit Scene(std::vector<Object> objects);
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;
  Scene(Scene&&) = default;

  /// Those that have been removed too. No other query gives them.
  std::span<const Object> objects() const { return objects_; }
  const Object& operator[](ObjectId id) const { return objects_[index_of(id)]; }
  IdSet all_ids() const;

  const KdTree& tree() const { return tree_; }
  const Box& bounds() const { return tree_.root().bounds; }
  std::span<const PartyWall> party_walls(ObjectId id) const;

  /// How many occluders there are of each kind.
  std::size_t wall_count() const { return wall_count_; }
  std::size_t solid_count() const { return solid_count_; }

  /// Grown by kWallToleranceM in plan, if there is any wall.
  Box padded_for_walls(const Box& region) const {
    const Vec3 margin{Vec2(wall_count_ > 0 ? kWallToleranceM : 0), 0};
    return {region.min - margin, region.max + margin};
  }

  /// The objects whose bounds come within `distance` of `area`, in plan.
  IdSet near(const Rect& area, double distance) const;

  /// Whether a walker of `radius` can go straight from `from` to `to`, outside every building.
  bool is_walkable(const Vec2& from, const Vec2& to, double radius) const;

 private:
  void collect_near(const KdTree::Node& node, const Rect& area, double distance, IdSet& ids) const;

  std::vector<Object> objects_;
  KdTree tree_;
  std::vector<PartyWall> party_walls_;
  std::vector<std::uint32_t> first_party_wall_;  // For each object, and one past the last.
  std::size_t wall_count_ = 0;
  std::size_t solid_count_ = 0;
};

}  // namespace sightline
