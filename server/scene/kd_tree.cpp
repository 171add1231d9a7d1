#include "server/scene/kd_tree.h"

#include <algorithm>

namespace sightline {

struct KdTree::Item {
  Vec2 centre;
  ObjectId id;
};

KdTree::KdTree(std::span<const Object> objects) : nodes_(1) {
  std::vector<Item> items;
  items.reserve(objects.size());
  for (std::uint32_t i = 0; i < objects.size(); ++i) {
    if (!objects[i].is_removed) items.push_back({plan(objects[i].bounds).centre(), ObjectId{i}});
  }
  order_.reserve(objects.size());
  build(0, items, objects);
}

void KdTree::build(std::size_t node, std::span<Item> items, std::span<const Object> objects) {
  constexpr std::size_t kLeafSize = 4;
  if (items.size() <= kLeafSize) {
    Node& leaf = nodes_[node];
    leaf.first = static_cast<std::uint32_t>(order_.size());
    leaf.object_count = static_cast<std::uint32_t>(items.size());
    for (const Item& item : items) {
      order_.push_back(item.id);
      leaf.bounds.add(objects[sightline::index_of(item.id)].bounds);
    }
    return;
  }

  Rect spread;
  for (const Item& item : items) spread.add(item.centre);
  const int axis = spread.size().x >= spread.size().y ? 0 : 1;
  const std::size_t half = items.size() / 2;
  std::nth_element(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(half), items.end(),
                   [&](const Item& a, const Item& b) { return a.centre[axis] < b.centre[axis]; });

  const std::size_t first = nodes_.size();
  nodes_.resize(first + 2);
  build(first, items.first(half), objects);
  build(first + 1, items.subspan(half), objects);
  nodes_[node] = {nodes_[first].bounds, static_cast<std::uint32_t>(first)};
  nodes_[node].bounds.add(nodes_[first + 1].bounds);
}

}  // namespace sightline
