#pragma once

#include <nlohmann/json.hpp>

#include <cmath>

#include "common/error.h"
#include "common/geometry/geometry.h"
#include "common/text/nesting.h"

namespace sightline {

/// Null if `object` lacks it, or is no object.
inline const nlohmann::json& member(const nlohmann::json& object, std::string_view key) {
  static const nlohmann::json absent;
  const auto found = object.find(key);
  return found != object.end() ? *found : absent;
}

/// Null if `list` is too short, or is no list.
inline const nlohmann::json& element(const nlohmann::json& list, std::size_t index) {
  static const nlohmann::json absent;
  return list.is_array() && index < list.size() ? list[index] : absent;
}

/// Null also if `index` is none. Some programs write 3 as 3.0.
inline const nlohmann::json& element_at(const nlohmann::json& list, const nlohmann::json& index) {
  const double number = index.is_number() ? index.get<double>() : -1;
  const bool is_index = number >= 0 && number < 1e12 && number == std::floor(number);
  return element(list, is_index ? static_cast<std::size_t>(number) : list.size());
}

/// A count, an offset or an index. Throws Error if it is anything else.
inline std::size_t whole_number(const nlohmann::json& value) {
  constexpr double kLargest = 1e12;
  const double number = value.is_number() ? value.get<double>() : -1;
  if (number < 0 || number > kLargest || number != std::floor(number))
    throw Error("is damaged ({} is no count or index); export it again",
                value.dump().substr(0, 40));
  return static_cast<std::size_t>(number);
}

inline std::size_t whole_number_or(const nlohmann::json& object, std::string_view key,
                                   std::size_t otherwise) {
  return member(object, key).is_null() ? otherwise : whole_number(member(object, key));
}

inline Vec3 vector_from(const nlohmann::json& numbers) {
  return {numbers.at(0).get<double>(), numbers.at(1).get<double>(), numbers.at(2).get<double>()};
}

/// Throws an Error that says where the text stops making sense.
inline nlohmann::json parse_json(std::string_view text) {
  require_shallow_json(text);
  try {
    return nlohmann::json::parse(text);
  } catch (const nlohmann::json::exception& error) {
    const std::string_view what = error.what();
    throw Error("is not valid JSON, or is cut short ({}); export it again",
                what.substr(what.find(' ') + 1, 200));
  }
}

}  // namespace sightline
