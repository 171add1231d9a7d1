#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <vector>

namespace sightline {

/// Which of a source's attributes go into the city, where every visitor can read them. The names
/// may have a shell's wildcards, and match in either letter case.
struct AttributeChoice {
  /// Empty for all.
  std::vector<std::string> kept;
  std::vector<std::string> dropped;

  static bool matches(const std::string& pattern, const std::string& name);
  bool keeps(const std::string& name) const;

  /// As the text of a JSON object; or empty, if it keeps none.
  std::string text_of(const nlohmann::json& attributes) const;
};

}  // namespace sightline
