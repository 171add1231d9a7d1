#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace sightline {

/// What OpenStreetMap says of a feature. Other maps' fields are translated into these.
struct Tags {
  /// The value of a key; empty if it is absent.
  std::string_view operator()(std::string_view key) const {
    const auto found = std::ranges::find(pairs, key, &Pair::first);
    return found != pairs.end() ? found->second : std::string_view();
  }

  /// Whether it has a value other than "no".
  bool has(std::string_view key) const { return !is(key, {"", "no"}); }

  bool is(std::string_view key, std::initializer_list<std::string_view> values) const {
    return std::ranges::count(values, (*this)(key)) > 0;
  }

  void set(std::string_view key, std::string value) {
    std::erase_if(pairs, [&](const Pair& pair) { return pair.first == key; });
    pairs.emplace_back(key, std::move(value));
  }

  using Pair = std::pair<std::string, std::string>;
  std::vector<Pair> pairs;
};

}  // namespace sightline
