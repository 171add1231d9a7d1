#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/id_set.h"
#include "server/model/object.h"
#include "server/model/paged_vector.h"

namespace sightline {

/// Halves the objects in plan, again and again, at the median of their centres. Each object is in
/// one leaf, and each node's box is tight around the objects beneath it.
class KdTree {
 public:
  struct Node {
    Box bounds;
    /// Where a leaf's objects are, or an inner node's first child; the second child follows it.
    std::uint32_t first = 0;
    /// Zero for an inner node.
    std::uint32_t object_count = 0;
    std::uint32_t index = 0;
    /// Of the longest way down to a leaf.
    int height = 0;

    bool is_leaf() const { return object_count > 0; }
  };

  /// There must be at least one object.
  explicit KdTree(std::span<const Object> objects);

  /// Both change only the way down to those objects, and share the rest with any copies of the
  /// tree. The last object cannot be removed.
  void add(IdSet ids, const PagedVector<Object>& objects);
  void remove(ObjectId id, const PagedVector<Object>& objects);

  const Node& root() const { return nodes_[0]; }
  const Node& node(std::uint32_t index) const { return nodes_[index]; }
  static std::uint32_t index_of(const Node& node) { return node.index; }
  std::span<const Node, 2> children(const Node& inner) const {
    return std::span<const Node, 2>(&nodes_[inner.first], 2);
  }
  std::span<const ObjectId> objects(const Node& leaf) const {
    return std::span(leaves_[leaf.first]).first(leaf.object_count);
  }

 private:
  struct Item;
  static constexpr std::size_t kLeafSize = 4;

  template <typename Objects>
  void build(std::uint32_t index, std::span<Item> items, const Objects& objects);
  void join_children(std::uint32_t index, std::uint32_t first_child);
  void collect(const Node& node, IdSet& ids) const;
  void rebuild(std::uint32_t index, IdSet added, const PagedVector<Object>& objects);
  void add_under(std::uint32_t index, IdSet ids, const PagedVector<Object>& objects);
  bool remove_under(std::uint32_t index, ObjectId id, const PagedVector<Object>& objects);

  /// The second is not used, so that no page ends between two children.
  PagedVector<Node> nodes_{std::vector<Node>(2)};
  PagedVector<std::array<ObjectId, kLeafSize>> leaves_;
};

}  // namespace sightline
