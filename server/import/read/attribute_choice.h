#pragma once

#include <fnmatch.h>

#include <algorithm>
#include <string>
#include <vector>

namespace sightline {

/// Which of a source's attributes go into the city, where every visitor can read them. The names
/// may have a shell's wildcards, and match in either letter case.
struct AttributeChoice {
  /// Empty for all.
  std::vector<std::string> kept;
  std::vector<std::string> dropped;

  static bool matches(const std::string& pattern, const std::string& name) {
    return pattern == name || fnmatch(pattern.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
  }

  bool keeps(const std::string& name) const {
    const auto is_it = [&](const std::string& pattern) { return matches(pattern, name); };
    return (kept.empty() || std::ranges::any_of(kept, is_it)) &&
           std::ranges::none_of(dropped, is_it);
  }
};

}  // namespace sightline
