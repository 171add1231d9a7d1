#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "common/geometry/piece.h"

namespace sightline {

/// Which pieces above their bases are held, node by node. A server keeps one for each client, so it
/// is a few plain sorted lists.
class Refinements {
 public:
  struct Entry {
    ObjectId node{};
    /// Against the memory budget.
    std::uint32_t cost = 0;
    LodMask lods = 0;
  };

  /// In order of id.
  std::vector<Entry> entries() const {
    std::vector<Entry> all;
    for (const auto& [key, list] : lists_) all.insert(all.end(), list.begin(), list.end());
    return all;
  }

  /// With no LODs and no cost if there are none.
  Entry of(ObjectId node) const {
    const auto list = lists_.find(key_of(node));
    if (list == lists_.end()) return {node};
    const auto entry = std::ranges::lower_bound(list->second, node, {}, &Entry::node);
    return entry != list->second.end() && entry->node == node ? *entry : Entry{node};
  }

  void add(const Entry& more) {
    std::vector<Entry>& list = lists_[key_of(more.node)];
    auto entry = std::ranges::lower_bound(list, more.node, {}, &Entry::node);
    if (entry == list.end() || entry->node != more.node) {
      const auto place = entry - list.begin();
      if (list.size() == list.capacity()) list.reserve(list.size() + 8 + list.size() / 8);
      entry = list.insert(list.begin() + place, {more.node});
    }
    entry->cost += more.cost;
    entry->lods |= more.lods;
  }

  /// In place of what the node had. Returns what that cost.
  std::uint64_t replace(const Entry& entry) {
    const std::uint64_t cost = erase({entry.node});
    add(entry);
    return cost;
  }

  /// Returns what they cost.
  std::uint64_t erase(const IdSet& nodes) {
    std::uint64_t cost = 0;
    for (const ObjectId node : nodes) {
      const auto list = lists_.find(key_of(node));
      if (list == lists_.end()) continue;
      cost += of(node).cost;
      std::erase_if(list->second, [&](const Entry& entry) { return entry.node == node; });
      if (list->second.empty()) lists_.erase(list);
    }
    return cost;
  }

 private:
  static std::uint32_t key_of(ObjectId node) { return index_of(node) / 512; }

  std::map<std::uint32_t, std::vector<Entry>> lists_;
};

}  // namespace sightline
