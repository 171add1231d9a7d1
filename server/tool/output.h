// What the subcommands share in writing results.
#pragma once

#include "common/error.h"
#include "common/report/json.h"

namespace sightline {

inline void print_json(const Json& json) {
  fmt::print("{}\n", printable_json(text_of(json)));
}

}  // namespace sightline
