// What the subcommands share in writing results.
#pragma once

#include <nlohmann/json.hpp>

#include <filesystem>

#include "common/error.h"
#include "common/geometry/geometry.h"

namespace sightline {

using Json = nlohmann::ordered_json;

inline Json to_json(const Vec3& p) {
  return {p.x, p.y, p.z};
}

inline Json to_json(const Box& box) {
  return {box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z};
}

/// One line on stdout. Names that are not UTF-8 get replacement characters.
inline void print_json(const Json& json) {
  fmt::print("{}\n", printable_json(json.dump(-1, ' ', false, Json::error_handler_t::replace)));
}

inline void refuse_to_overwrite(const std::filesystem::path& input,
                                const std::filesystem::path& output) {
  std::error_code ignored;
  if (std::filesystem::equivalent(input, output, ignored)) {
    throw UsageError("{}: is both an input and the output; name another file to write",
                     output.string());
  }
}

}  // namespace sightline
