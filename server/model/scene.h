#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "common/id_set.h"
#include "server/model/cut.h"
#include "server/model/kd_tree.h"
#include "server/model/object.h"

namespace sightline {

struct Side;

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
  /// The groups above those.
  std::vector<ObjectId> removed_groups;
  std::vector<ObjectId> added_groups;
};

/// An immutable snapshot of a city: everything that visibility needs, and no meshes. Any number of
/// threads may read it.
class Scene {
 public:
  /// There must be at least one object. Its position in the list is its id. Nothing may be a member
  /// of two groups.
  explicit Scene(std::vector<Object> objects, std::vector<Group> groups = {});
  /// What `change` has made of `before`, from copies of its lists that have been changed so. It
  /// shares with `before` all that the change has not touched.
  Scene(const Scene& before, PagedVector<Object> objects, PagedVector<Group> groups,
        const Change& change);
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;
  Scene(Scene&&) = default;

  /// Those that have been removed too. No other query gives them.
  const PagedVector<Object>& object_list() const { return objects_; }
  std::size_t object_count() const { return objects_.size(); }
  /// The same side by side. A scene that a change has made has to copy them all for that.
  std::span<const Object> objects() const;
  /// An object, or the node of a group.
  const Object& operator[](ObjectId id) const {
    return is_group(id) ? group(id).node : objects_[index_of(id)];
  }
  /// Of the objects.
  IdSet all_ids() const;

  /// Removed ones too.
  const PagedVector<Group>& groups() const { return groups_; }
  const Group& group(ObjectId id) const { return groups_[group_index(id)]; }
  bool has_node(ObjectId id) const {
    return is_group(id) ? group_index(id) < groups_.size() : index_of(id) < objects_.size();
  }

  /// The nodes that are members of no group. Empty if there are no groups.
  const IdSet& roots() const { return roots_; }

  /// Whether the cut may stop above the objects anywhere.
  bool is_grouped_by(const Cut& cut) const { return cut.tolerance_radians > 0 && !roots_.empty(); }

  /// The whole city at the levels of the cut.
  IdSet nodes_of(const Cut& cut) const;

  /// Whether an object is drawn as itself under the cut, and so is all that stands before it or
  /// touches it. Land may be grouped even so, but that only ever raises it.
  bool is_among_objects(ObjectId object, const Cut& cut) const {
    return !is_grouped_by(cut) || cut.leaves_alone((*this)[object].bounds, least_group_error_m_);
  }

  /// Whether the occluders of an object that is in the cut hold there: a house's may rest on its
  /// neighbours, but a scan's are drawn with it.
  bool may_occlude(ObjectId object, const Cut& cut) const {
    return (*this)[object].kind == ObjectKind::kGround || (*this)[object].dense ||
           is_among_objects(object, cut);
  }

  const KdTree& tree() const { return tree_; }
  const Box& bounds() const { return tree_.root().bounds; }
  std::span<const PartyWall> party_walls(ObjectId id) const;

  /// How many occluders there are of each kind.
  std::size_t wall_count() const { return wall_count_; }
  std::size_t solid_count() const { return solid_count_; }

  /// Whether any object is dense, or was.
  bool has_scan() const { return has_scan_; }
  /// Whether any node has a skin, or had one before it was removed.
  bool has_skins() const { return has_skins_; }
  /// The index of every texture of those is below this.
  std::uint32_t texture_count() const { return texture_count_; }
  /// Of the nodes, as in side.h.
  IdSet sides_of(const IdSet& nodes) const;
  const Side& side(ObjectId id) const;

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
  struct PartyWalls;
  struct MendedWalls;
  struct ObjectCopy;

  void count_in(const Object& object, int times);
  void find_roots(IdSet candidates, std::size_t first_new_group);
  void find_all_party_walls();
  void mend_party_walls(ObjectId id);
  void collect_near(const KdTree::Node& node, const Rect& area, double distance, IdSet& ids) const;

  PagedVector<Object> objects_;
  PagedVector<Group> groups_;
  IdSet roots_;
  /// Of the shape of any group that is not land, or less.
  double least_group_error_m_ = kInfinity;
  KdTree tree_;
  /// As they were before any change, and then for each object whose neighbours have changed.
  std::shared_ptr<const PartyWalls> party_walls_;
  std::map<ObjectId, std::shared_ptr<const MendedWalls>> mended_walls_;
  std::size_t wall_count_ = 0;
  std::size_t solid_count_ = 0;
  bool has_scan_ = false;
  bool has_skins_ = false;
  std::uint32_t texture_count_ = 0;
  /// Null unless a change has made it.
  std::shared_ptr<ObjectCopy> object_copy_;
};

}  // namespace sightline
