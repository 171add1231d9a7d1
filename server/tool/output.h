// What the subcommands share in writing results.
#pragma once

#include <filesystem>

#include "common/error.h"
#include "common/report/json.h"

namespace sightline {

inline void print_json(const Json& json) {
  fmt::print("{}\n", printable_json(text_of(json)));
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
