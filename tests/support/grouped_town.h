#pragma once

#include "server/levels/grouping.h"
#include "tests/support/town.h"

namespace sightline {

/// A Town with the groups that a file would have.
class GroupedTown {
 public:
  /// `town` must outlive this.
  GroupedTown(const Town& town, CityInfo info)
      : town_(town), info_(std::move(info)), objects_(town.scene().object_list()) {
    IdSet tiles = town.scene().all_ids();
    std::erase_if(
        tiles, [&](ObjectId id) { return !is_land_tile(town.scene()[id], town.record(id).name); });
    build_groups(store(), tiles);
  }

  Scene scene() const { return Scene(objects_.to_vector(), groups_.to_vector()); }

  /// As an edit does.
  Change remove(ObjectId id) {
    Change change{{id}};
    objects_.change(index_of(id)).mark_removed();
    regroup(store(), change.removed, {}, change);
    return change;
  }

  const std::string& encoded_mesh(ObjectId id, Level level) const {
    if (is_group(id)) return meshes_[group_index(id)];
    const ObjectRecord& record = town_.record(id);
    return level == Level::kCoarse && record.object.coarse ? record.encoded_coarse_mesh
                                                           : record.encoded_mesh;
  }

 private:
  GroupStore store() {
    return {
        objects_, groups_, lowest_ground(objects_.first_items(), info_),
        std::bind_front(&GroupedTown::encoded_mesh, this),
        [this](ObjectId, const GroupRecord& record) { meshes_.push_back(record.encoded_mesh); }};
  }

  const Town& town_;
  CityInfo info_;
  PagedVector<Object> objects_;
  PagedVector<Group> groups_;
  std::vector<std::string> meshes_;
};

}  // namespace sightline
