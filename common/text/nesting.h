#pragma once

#include <string_view>

#include "common/error.h"

namespace sightline {

/// Refuses, before any parser sees it, nesting that could exhaust the stack.
inline void require_shallow_json(std::string_view text) {
  constexpr int kMaxDepth = 64;
  int depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\\') ++i;
    in_string ^= c == '"';
    if (in_string) continue;
    depth += static_cast<int>(c == '[' || c == '{') - static_cast<int>(c == ']' || c == '}');
    if (depth > kMaxDepth)
      throw Error("is nested more than {} deep; check that it is the right file", kMaxDepth);
  }
}

}  // namespace sightline
