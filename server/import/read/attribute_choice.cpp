#include "server/import/read/attribute_choice.h"

#include <fnmatch.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace sightline {

bool AttributeChoice::matches(const std::string& pattern, const std::string& name) {
  return pattern == name || fnmatch(pattern.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
}

bool AttributeChoice::keeps(const std::string& name) const {
  const auto is_it = [&](const std::string& pattern) { return matches(pattern, name); };
  return (kept.empty() || std::ranges::any_of(kept, is_it)) && std::ranges::none_of(dropped, is_it);
}

std::string AttributeChoice::text_of(const nlohmann::json& attributes) const {
  if (!attributes.is_object()) return {};
  nlohmann::json chosen;
  for (const auto& [name, value] : attributes.items()) {
    if (keeps(name)) chosen[name] = value;
  }
  return chosen.empty() ? ""
                        : chosen.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace sightline
