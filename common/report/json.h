// JSON that is written: its keys keep their order.
#pragma once

#include <nlohmann/json.hpp>

#include "common/geometry/geometry.h"

namespace sightline {

using Json = nlohmann::ordered_json;

inline Json to_json(const Vec3& p) {
  return {p.x, p.y, p.z};
}

inline Json to_json(const Box& box) {
  return {box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z};
}

/// On one line. Names that are not UTF-8 get replacement characters.
inline std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace sightline
