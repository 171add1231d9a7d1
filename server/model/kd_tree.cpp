#include "server/model/kd_tree.h"

#include <algorithm>

namespace sightline {
namespace {

/// By how much the outline of `box` would have to grow, in plan, to hold `other`.
double growth_of(Box box, const Box& other) {
  const Vec3 before = box.size();
  box.add(other);
  return box.size().x + box.size().y - before.x - before.y;
}

}  // namespace

struct KdTree::Item {
  Vec2 centre;
  ObjectId id;
};

KdTree::KdTree(std::span<const Object> objects) {
  std::vector<Item> items;
  items.reserve(objects.size());
  for (std::uint32_t i = 0; i < objects.size(); ++i) {
    if (!objects[i].is_removed) items.push_back({plan(objects[i].bounds).centre(), ObjectId{i}});
  }
  build(0, items, objects);
}

template <typename Objects>
void KdTree::build(std::uint32_t index, std::span<Item> items, const Objects& objects) {
  if (items.size() <= kLeafSize) {
    Node leaf{.first = static_cast<std::uint32_t>(leaves_.size()), .index = index};
    std::array<ObjectId, kLeafSize> ids{};
    for (const Item& item : items) {
      ids[leaf.object_count++] = item.id;
      leaf.bounds.add(objects[sightline::index_of(item.id)].bounds);
    }
    leaves_.push_back(ids);
    nodes_.change(index) = leaf;
    return;
  }

  Rect spread;
  for (const Item& item : items) spread.add(item.centre);
  const int axis = spread.size().x >= spread.size().y ? 0 : 1;
  const std::size_t half = items.size() / 2;
  std::nth_element(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(half), items.end(),
                   [&](const Item& a, const Item& b) { return a.centre[axis] < b.centre[axis]; });

  const auto first = static_cast<std::uint32_t>(nodes_.size());
  nodes_.push_back({});
  nodes_.push_back({});
  build(first, items.first(half), objects);
  build(first + 1, items.subspan(half), objects);
  join_children(index, first);
}

void KdTree::join_children(std::uint32_t index, std::uint32_t first_child) {
  Node inner{.first = first_child, .index = index};
  for (const Node& child : children(inner)) {
    inner.bounds.add(child.bounds);
    inner.height = std::max(inner.height, child.height + 1);
  }
  nodes_.change(index) = inner;
}

void KdTree::collect(const Node& node, IdSet& ids) const {
  if (node.is_leaf()) return void(std::ranges::copy(objects(node), std::back_inserter(ids)));
  for (const Node& child : children(node)) collect(child, ids);
}

void KdTree::rebuild(std::uint32_t index, IdSet added, const PagedVector<Object>& objects) {
  collect(nodes_[index], added);
  std::vector<Item> items;
  for (const ObjectId id : added)
    items.push_back({plan(objects[sightline::index_of(id)].bounds).centre(), id});
  build(index, items, objects);
}

void KdTree::add(IdSet ids, const PagedVector<Object>& objects) {
  add_under(0, std::move(ids), objects);
}

void KdTree::add_under(std::uint32_t index, IdSet ids, const PagedVector<Object>& objects) {
  if (ids.empty()) return;
  if (nodes_[index].is_leaf()) return rebuild(index, std::move(ids), objects);
  const std::uint32_t first = nodes_[index].first;
  std::array<IdSet, 2> parts;
  for (const ObjectId id : ids) {
    const Box& bounds = objects[sightline::index_of(id)].bounds;
    const auto cost_in = [&](const Node& child) {
      return std::pair(growth_of(child.bounds, bounds), child.height);
    };
    parts[cost_in(nodes_[first + 1]) < cost_in(nodes_[first]) ? 1 : 0].push_back(id);
  }
  add_under(first, std::move(parts[0]), objects);
  add_under(first + 1, std::move(parts[1]), objects);
  join_children(index, first);
  // A street that is built house by house would otherwise become a chain.
  constexpr int kMostLean = 5;
  if (std::abs(nodes_[first].height - nodes_[first + 1].height) > kMostLean)
    rebuild(index, {}, objects);
}

void KdTree::remove(ObjectId id, const PagedVector<Object>& objects) {
  remove_under(0, id, objects);
}

/// False if it is not there. A leaf that loses its last object is left with empty bounds.
bool KdTree::remove_under(std::uint32_t index, ObjectId id, const PagedVector<Object>& objects) {
  const Node here = nodes_[index];
  if (!here.bounds.overlaps(objects[sightline::index_of(id)].bounds)) return false;
  if (here.is_leaf()) {
    std::array ids = leaves_[here.first];
    Node leaf{.first = here.first, .index = index};
    for (const ObjectId other : this->objects(here)) {
      if (other == id) continue;
      ids[leaf.object_count++] = other;
      leaf.bounds.add(objects[sightline::index_of(other)].bounds);
    }
    if (leaf.object_count == here.object_count) return false;
    leaves_.change(here.first) = ids;
    nodes_.change(index) = leaf;
    return true;
  }
  for (const std::uint32_t child : {here.first, here.first + 1}) {
    if (!remove_under(child, id, objects)) continue;
    if (nodes_[child].bounds.empty()) {
      Node sibling = nodes_[child ^ 1U];
      sibling.index = index;
      nodes_.change(index) = sibling;
    } else {
      join_children(index, here.first);
    }
    return true;
  }
  return false;
}

}  // namespace sightline
