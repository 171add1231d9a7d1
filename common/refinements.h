#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/geometry/piece.h"

namespace sightline {

/// Which pieces above their bases are held, node by node. A server keeps one for each client, so it
/// is a plain sorted list.
class Refinements {
 public:
  struct Entry {
    ObjectId node{};
    /// Against the memory budget.
    std::uint32_t cost = 0;
    Rungs rungs = 0;
  };

  std::span<const Entry> entries() const { return entries_; }

  /// With no rungs and no cost if there are none.
  Entry of(ObjectId node) const {
    const auto entry = std::ranges::lower_bound(entries_, node, {}, &Entry::node);
    return entry != entries_.end() && entry->node == node ? *entry : Entry{node};
  }

  void add(const Entry& more) {
    auto entry = std::ranges::lower_bound(entries_, more.node, {}, &Entry::node);
    if (entry == entries_.end() || entry->node != more.node)
      entry = entries_.insert(entry, {more.node});
    entry->cost += more.cost;
    entry->rungs |= more.rungs;
  }

  /// Returns what they cost.
  std::uint64_t erase(const IdSet& nodes) {
    std::uint64_t cost = 0;
    if (nodes.empty()) return cost;
    std::erase_if(entries_, [&](const Entry& entry) {
      const bool goes = std::ranges::binary_search(nodes, entry.node);
      cost += goes ? entry.cost : 0;
      return goes;
    });
    return cost;
  }

 private:
  std::vector<Entry> entries_;
};

}  // namespace sightline
