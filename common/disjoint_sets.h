#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace sightline {

/// Union-find, with path halving.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  std::uint32_t find(std::uint32_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  void join(std::uint32_t a, std::uint32_t b) {
    const std::uint32_t root = find(a);
    parents_[find(b)] = root;
  }

  /// The items of each set.
  std::vector<std::vector<std::uint32_t>> sets() {
    std::vector<std::vector<std::uint32_t>> all(parents_.size());
    for (std::uint32_t item = 0; item < parents_.size(); ++item) all[find(item)].push_back(item);
    std::erase_if(all, [](const auto& set) { return set.empty(); });
    return all;
  }

 private:
  std::vector<std::uint32_t> parents_;
};

}  // namespace sightline
