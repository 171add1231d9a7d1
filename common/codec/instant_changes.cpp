#include "common/codec/instant_changes.h"

#include <algorithm>
#include <array>

#include "common/codec/id_set_codec.h"
#include "common/error.h"
#include "common/geometry/wall_set.h"

namespace sightline {
namespace {

/// With the place of each one's object among `nodes` for its id, and without those of any other.
IdSet walls_by_place(const IdSet& walls, const IdSet& nodes) {
  IdSet placed;
  auto node = nodes.begin();
  for (const ObjectId wall : walls) {
    const ObjectId object{index_of(wall) / kWallIdsEach};
    while (node != nodes.end() && *node < object) ++node;
    if (node != nodes.end() && *node == object)
      placed.push_back(static_cast<ObjectId>(kWallIdsEach * (node - nodes.begin()) +
                                             index_of(wall) % kWallIdsEach));
  }
  return placed;
}

}  // namespace

InstantChanges InstantChanges::between(const NodesAndWalls& before, const NodesAndWalls& after) {
  InstantChanges changes{.walls = symmetric_difference(walls_by_place(before.walls, after.nodes),
                                                       walls_by_place(after.walls, after.nodes))};
  for (const ObjectId id : symmetric_difference(before.nodes, after.nodes)) {
    const auto place = std::ranges::lower_bound(before.nodes, id);
    if (place != before.nodes.end() && *place == id)
      changes.dropped.push_back(static_cast<ObjectId>(place - before.nodes.begin()));
    else
      changes.added.push_back(id);
  }
  return changes;
}

NodesAndWalls InstantChanges::applied_to(const NodesAndWalls& before) const {
  IdSet gone;
  for (const ObjectId place : dropped) {
    if (index_of(place) >= before.nodes.size()) throw Error("an instant set drops too much");
    gone.push_back(before.nodes[index_of(place)]);
  }
  NodesAndWalls after{symmetric_difference(symmetric_difference(before.nodes, gone), added)};
  for (const ObjectId wall :
       symmetric_difference(walls_by_place(before.walls, after.nodes), walls)) {
    const std::size_t place = index_of(wall) / kWallIdsEach;
    if (place >= after.nodes.size() || is_group(after.nodes[place]))
      throw Error("an instant set names a wall of no object");
    after.walls.push_back(
        ObjectId{kWallIdsEach * index_of(after.nodes[place]) + index_of(wall) % kWallIdsEach});
  }
  return after;
}

std::string InstantChanges::encode() const {
  const auto first_group = std::ranges::lower_bound(added, group_id(0));
  IdSet groups(first_group, added.end());
  for (ObjectId& id : groups) id = static_cast<ObjectId>(group_index(id));
  return encode_sparse_sets(
      std::array{walls, dropped, IdSet(added.begin(), first_group), std::move(groups)});
}

InstantChanges InstantChanges::decode(std::string_view bytes, const NodeCounts& counts) {
  std::array<IdSet, 4> sets;
  decode_sparse_sets(bytes, sets);
  auto& [walls, dropped, added, groups] = sets;
  if ((!added.empty() && index_of(added.back()) >= counts.objects) ||
      (!groups.empty() && index_of(groups.back()) >= counts.groups))
    throw Error("an id set names an object that does not exist");
  for (const ObjectId index : groups) added.push_back(group_id(index_of(index)));
  return {std::move(added), std::move(dropped), std::move(walls)};
}

}  // namespace sightline
