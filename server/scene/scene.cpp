#include "server/scene/scene.h"

#include <algorithm>
#include <numeric>

#include "server/scene/party_walls.h"
#include "server/scene/side.h"

namespace sightline {

Scene::Scene(std::vector<Object> objects, std::vector<Group> groups)
    : objects_(std::move(objects)),
      groups_(std::move(groups)),
      tree_(objects_),
      first_party_wall_(objects_.size() + 1) {
  if (!groups_.empty()) find_roots();
  std::vector<const Polygon*> footprints;
  std::vector<std::pair<ObjectId, const Occluder*>> owners;
  for (const ObjectId id : all_ids()) {
    for (const Occluder& occluder : (*this)[id].occluders) {
      if (occluder.is_ridge) continue;
      ++(occluder.is_wall ? wall_count_ : solid_count_);
      if (occluder.is_wall) continue;
      footprints.push_back(&occluder.footprint);
      owners.emplace_back(id, &occluder);
    }
  }
  for (const SharedEdge& edge : find_party_walls(footprints)) {
    const auto [own_object, own] = owners[edge.left];
    const auto [other_object, other] = owners[edge.right];
    party_walls_.push_back({edge.from, edge.to, own, other, other_object});
    ++first_party_wall_[index_of(own_object) + 1];
  }
  std::partial_sum(first_party_wall_.begin(), first_party_wall_.end(), first_party_wall_.begin());
}

void Scene::find_roots() {
  std::vector<bool> is_member(objects_.size() + groups_.size());
  for (const Group& group : groups_) {
    if (!group.square.is_land && !group.node.is_removed)
      least_group_error_m_ = std::min(least_group_error_m_, group.deviation.shape_m);
    for (const ObjectId id : group.members)
      is_member[is_group(id) ? objects_.size() + group_index(id) : index_of(id)] = true;
  }
  for (std::size_t i = 0; i < is_member.size(); ++i) {
    const ObjectId id =
        i < objects_.size() ? static_cast<ObjectId>(i) : group_id(i - objects_.size());
    if (!is_member[i] && !(*this)[id].is_removed) roots_.push_back(id);
  }
}

IdSet Scene::nodes_of(const Cut& cut) const {
  if (!is_grouped_by(cut)) return all_ids();
  IdSet nodes;
  for (std::vector<ObjectId> pending = roots_; !pending.empty();) {
    const ObjectId id = pending.back();
    pending.pop_back();
    if (is_group(id) && !cut.stops_at(group(id))) {
      pending.insert(pending.end(), group(id).members.begin(), group(id).members.end());
    } else if ((*this)[id].triangles > 0) {
      nodes.push_back(id);
    }
  }
  std::ranges::sort(nodes);
  return nodes;
}

const Side& Scene::side(ObjectId id) const {
  return (*this)[object_of_side(id)].skin->sides[number_of_side(id)];
}

IdSet Scene::sides_of(const IdSet& nodes) const {
  IdSet sides;
  for (const ObjectId id : nodes) {
    const SkinInfo* skin = (*this)[id].skin.get();
    for (std::size_t i = 0; skin != nullptr && i < skin->sides.size(); ++i)
      sides.push_back(side_id(id, i));
  }
  return sides;
}

IdSet Scene::all_ids() const {
  IdSet ids;
  ids.reserve(objects_.size());
  for (std::uint32_t i = 0; i < objects_.size(); ++i) {
    if (!objects_[i].is_removed) ids.push_back(ObjectId{i});
  }
  return ids;
}

std::span<const PartyWall> Scene::party_walls(ObjectId id) const {
  const std::uint32_t first = first_party_wall_[index_of(id)];
  return std::span(party_walls_).subspan(first, first_party_wall_[index_of(id) + 1] - first);
}

IdSet Scene::near(const Rect& area, double distance) const {
  IdSet ids;
  collect_near(tree_.root(), area, distance, ids);
  std::ranges::sort(ids);
  return ids;
}

void Scene::collect_near(const KdTree::Node& node, const Rect& area, double distance,
                         IdSet& ids) const {
  if (plan(node.bounds).distance_to(area) > distance) return;
  if (!node.is_leaf()) {
    for (const KdTree::Node& child : tree_.children(node)) collect_near(child, area, distance, ids);
    return;
  }
  for (const ObjectId id : tree_.objects(node)) {
    if (plan((*this)[id].bounds).distance_to(area) <= distance) ids.push_back(id);
  }
}

bool Scene::is_walkable(const Vec2& from, const Vec2& to, double radius) const {
  for (const ObjectId id : near(bounds_of({from, to}), radius)) {
    if ((*this)[id].kind == ObjectKind::kGround) continue;
    for (const Occluder& occluder : (*this)[id].occluders) {
      bool blocked = contains(occluder.footprint, from);
      for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
        blocked = blocked || segment_distance(from, to, a, b) < radius;
      });
      if (blocked) return false;
    }
  }
  return true;
}

}  // namespace sightline
