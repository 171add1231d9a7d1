#include "server/model/scene.h"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "server/model/party_walls.h"
#include "server/model/side.h"

namespace sightline {

namespace {

/// In order of their owners, which are given too.
std::vector<std::pair<ObjectId, PartyWall>> party_walls_among(const Scene& scene,
                                                              const IdSet& ids) {
  std::vector<const Polygon*> footprints;
  std::vector<std::pair<ObjectId, const Occluder*>> owners;
  for (const ObjectId id : ids) {
    for (const Occluder& occluder : scene[id].occluders) {
      if (occluder.is_ridge || occluder.is_wall) continue;
      footprints.push_back(&occluder.footprint);
      owners.emplace_back(id, &occluder);
    }
  }
  std::vector<std::pair<ObjectId, PartyWall>> walls;
  for (const SharedEdge& edge : find_party_walls(footprints)) {
    const auto [own_object, own] = owners[edge.left];
    const auto [other_object, other] = owners[edge.right];
    walls.emplace_back(own_object, PartyWall{edge.from, edge.to, own, other, other_object});
  }
  return walls;
}

}  // namespace

/// They point into the objects that the first scene was made with, which every later one keeps.
struct Scene::PartyWalls {
  std::vector<PartyWall> all;
  /// For each of those objects, and one past the last.
  std::vector<std::uint32_t> firsts;
};

/// With their own copies of the occluders, as a later change may move an object.
struct Scene::MendedWalls {
  std::vector<PartyWall> all;
  std::vector<Occluder> occluders;
};

struct Scene::ObjectCopy {
  std::once_flag once;
  std::vector<Object> objects;
};

Scene::Scene(std::vector<Object> objects, std::vector<Group> groups)
    : objects_(std::move(objects)), groups_(std::move(groups)), tree_(objects_.first_items()) {
  for (const Object& object : objects_.first_items()) count_in(object, 1);
  if (!groups_.empty()) find_roots(all_ids(), 0);
  find_all_party_walls();
}

Scene::Scene(const Scene& before, PagedVector<Object> objects, PagedVector<Group> groups,
             const Change& change)
    : objects_(std::move(objects)),
      groups_(std::move(groups)),
      least_group_error_m_(before.least_group_error_m_),
      tree_(before.tree_),
      party_walls_(before.party_walls_),
      mended_walls_(before.mended_walls_),
      wall_count_(before.wall_count_),
      solid_count_(before.solid_count_),
      has_scan_(before.has_scan_),
      has_skins_(before.has_skins_),
      texture_count_(before.texture_count_),
      object_copy_(std::make_shared<ObjectCopy>()) {
  IdSet added = change.added;
  for (const ObjectId id : added) count_in((*this)[id], 1);
  std::erase_if(added, [&](ObjectId id) { return (*this)[id].is_removed; });
  tree_.add(added, objects_);

  IdBitmap neighbours;
  for (const ObjectId id : change.removed) {
    if (!before.has_node(id)) continue;
    count_in(before[id], -1);
    tree_.remove(id, objects_);
    neighbours.insert(id);
    for (const PartyWall& wall : before.party_walls(id)) neighbours.insert(wall.other_object);
  }
  for (const ObjectId id : added) {
    mend_party_walls(id);
    for (const PartyWall& wall : party_walls(id)) neighbours.insert(wall.other_object);
  }
  for (const ObjectId id : neighbours.sorted()) {
    if (before.has_node(id)) mend_party_walls(id);
  }

  if (groups_.empty()) return;
  added.insert(added.end(), before.roots_.begin(), before.roots_.end());
  find_roots(before.groups_.empty() ? all_ids() : std::move(added), before.groups_.size());
}

void Scene::count_in(const Object& object, int times) {
  has_scan_ = has_scan_ || object.dense != nullptr;
  has_skins_ = has_skins_ || object.skin != nullptr;
  for (const Side& side : object.skin ? object.skin->sides : std::span<const Side>())
    texture_count_ =
        std::max(texture_count_, static_cast<std::uint32_t>(texture_index(side.texture)) + 1);
  if (object.is_removed) return;
  for (const Occluder& occluder : object.occluders) {
    if (!occluder.is_ridge) (occluder.is_wall ? wall_count_ : solid_count_) += times;
  }
}

/// The new groups are candidates too. The members of a group that is removed all get another.
void Scene::find_roots(IdSet candidates, std::size_t first_new_group) {
  IdBitmap members;
  for (std::size_t i = first_new_group; i < groups_.size(); ++i) {
    const Group& group = groups_[i];
    count_in(group.node, 1);
    if (group.is_block() && !group.node.is_removed)
      least_group_error_m_ = std::min(least_group_error_m_, group.deviation.shape_m);
    for (const ObjectId id : group.members) members.insert(id);
    candidates.push_back(group_id(i));
  }
  std::ranges::copy_if(candidates, std::back_inserter(roots_), [&](ObjectId id) {
    return !members.contains(id) && !(*this)[id].is_removed;
  });
  std::ranges::sort(roots_);
}

void Scene::find_all_party_walls() {
  PartyWalls walls{{}, std::vector<std::uint32_t>(objects_.size() + 1)};
  const auto found = party_walls_among(*this, all_ids());
  walls.all.reserve(found.size());
  for (const auto& [owner, wall] : found) {
    walls.all.push_back(wall);
    ++walls.firsts[index_of(owner) + 1];
  }
  std::partial_sum(walls.firsts.begin(), walls.firsts.end(), walls.firsts.begin());
  party_walls_ = std::make_shared<const PartyWalls>(std::move(walls));
}

void Scene::mend_party_walls(ObjectId id) {
  constexpr double kSlackM = 0.1;
  auto found = party_walls_among(
      *this, (*this)[id].has_solid() ? near(plan((*this)[id].bounds), kSlackM) : IdSet{});
  std::erase_if(found, [&](const auto& entry) { return entry.first != id; });
  mended_walls_.erase(id);
  if (found.empty() && party_walls(id).empty()) return;

  const auto walls = std::make_shared<MendedWalls>();
  walls->occluders.reserve(2 * found.size());
  for (auto& [owner, wall] : found) {
    wall.own = &walls->occluders.emplace_back(*wall.own);
    wall.other = &walls->occluders.emplace_back(*wall.other);
    walls->all.push_back(wall);
  }
  mended_walls_[id] = walls;
}

std::span<const Object> Scene::objects() const {
  if (!object_copy_) return objects_.first_items();
  std::call_once(object_copy_->once, [&] { object_copy_->objects = objects_.to_vector(); });
  return object_copy_->objects;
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
  return (*this)[node_of_side(id)].skin->sides[number_of_side(id)];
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
  if (const auto mended = mended_walls_.find(id); mended != mended_walls_.end())
    return mended->second->all;
  const auto& [all, firsts] = *party_walls_;
  const std::size_t i = index_of(id);
  if (i + 1 >= firsts.size()) return {};
  return std::span(all).subspan(firsts[i], firsts[i + 1] - firsts[i]);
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
    if ((*this)[id].kind == ObjectKind::kGround && !(*this)[id].dense) continue;
    for (const Prism& occluder : (*this)[id].obstacles()) {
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
