#pragma once

#include <string>
#include <vector>

#include "common/geometry/geometry.h"

namespace sightline {

/// Something on the map that has a name, and is no object: a street, a door, a park or a shop.
struct Landmark {
  static constexpr const char* kStreet = "street";
  static constexpr const char* kAddress = "address";
  static constexpr const char* kTown = "town";
  static constexpr const char* kPlace = "place";

  std::string kind;
  /// The one to show, and then any others that it goes by. There is at least one. That of an
  /// address may have its postcode and its town after a comma.
  std::vector<std::string> names;
  /// A street's centre line, or one point. It has no heights.
  Path shape;
};

/// Whether an attribute's key is such as "name:sv" or "name:zh-Hant", and not "name:etymology".
inline bool is_name_in_a_language(std::string_view key) {
  return key.starts_with("name:") && key.substr(5, key.find_first_of("-_") - 5).size() <= 3;
}

}  // namespace sightline
