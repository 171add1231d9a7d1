// Builds the trees of groups, and mends them after an edit. The result depends only on the objects
// and on the order of the edits, so replicas agree on every id.
#pragma once

#include <functional>

#include "common/geometry/detail.h"
#include "server/model/scene.h"
#include "server/scene/city_format.h"
#include "server/scene/group_rows.h"

namespace sightline {

/// A city, and the way to its store. The functions are called from one thread at a time.
struct GroupStore {
  const PagedVector<Object>& objects;
  PagedVector<Group>& groups;
  /// The lowest_ground().
  Ground ground;
  /// Of an object, or of a group at Level::kFull. When groups are mended, also of their skins.
  std::function<std::string(ObjectId, Level)> encoded_mesh;
  /// Told of each new group, once that is in `groups`.
  std::function<void(ObjectId, const GroupRecord&)> add;
  std::function<void(std::size_t done, std::size_t total)> progress;
  /// Nothing if it is damaged. Without this, groups have only the paint of their members.
  std::function<std::optional<std::string>(ObjectId, Lod)> texture_level;
  /// As has_roofscapes() in group_rows.h. Without them there are no images either.
  bool has_roofscapes = true;
};

/// What is drawn beneath everything. Under other people's models that is a little below the level
/// at which people walk.
Ground lowest_ground(std::span<const Object> objects, const CityInfo& info);

/// Whether an object is one of the tiles that together follow the drawn ground.
bool is_land_tile(const Object& object, std::string_view name);

/// For a city that has no groups yet.
void build_groups(const GroupStore& store, const IdSet& land_tiles);

/// Replaces the groups above the objects that were `removed` and `added`, and notes those in
/// `change`.
void regroup(const GroupStore& store, std::span<const ObjectId> removed,
             std::span<const ObjectId> added, Change& change);

}  // namespace sightline
