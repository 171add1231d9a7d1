#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/id_set.h"
#include "server/scene/object.h"

namespace sightline {

/// Halves the objects in plan, again and again, at the median of their centres. Each object is in
/// one leaf, and each node's box is tight around the objects beneath it.
class KdTree {
 public:
  struct Node {
    Box bounds;
    /// A leaf's first object, or an inner node's first child; the second child follows it.
    std::uint32_t first = 0;
    /// Zero for an inner node.
    std::uint32_t object_count = 0;

    bool is_leaf() const { return object_count > 0; }
  };

  /// There must be at least one object.
  explicit KdTree(std::span<const Object> objects);

  const Node& root() const { return nodes_.front(); }
  const Node& node(std::uint32_t index) const { return nodes_[index]; }
  std::uint32_t index_of(const Node& node) const {
    return static_cast<std::uint32_t>(&node - nodes_.data());
  }
  std::span<const Node, 2> children(const Node& inner) const {
    return std::span<const Node, 2>(&nodes_[inner.first], 2);
  }
  std::span<const ObjectId> objects(const Node& leaf) const {
    return {&order_[leaf.first], leaf.object_count};
  }

 private:
  struct Item;
  void build(std::size_t node, std::span<Item> items, std::span<const Object> objects);

  std::vector<Node> nodes_;
  std::vector<ObjectId> order_;
};

}  // namespace sightline
