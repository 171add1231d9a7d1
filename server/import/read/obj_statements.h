// The syntax that OBJ and MTL files share.
#pragma once

#include <algorithm>
#include <span>

#include "common/geometry/geometry.h"
#include "server/import/read/text.h"

namespace sightline {

using Words = std::span<const std::string_view>;

/// Calls `visit(keyword, arguments)` for each statement.
template <typename Visit>
void for_each_statement(std::string text, const Visit& visit) {
  for (std::size_t at = 0; (at = text.find("\\\n", at)) != std::string::npos;)
    text.replace(at, 2, "  ");
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::vector<std::string_view> words =
        words_of(std::string_view(text).substr(start, end - start));
    const auto comment =
        std::ranges::find_if(words, [](std::string_view word) { return word.starts_with('#'); });
    if (comment != words.begin()) visit(words.front(), Words(words.begin() + 1, comment));
  }
}

/// A name may have spaces in it.
inline std::string joined(Words words) {
  return words.empty() ? "" : std::string(words.front().begin(), words.back().end());
}

inline Vec3 three_numbers(Words words) {
  return {lenient_number(words[0]), lenient_number(words[1]),
          lenient_number(words[2].substr(0, words[2].find('#')))};
}

}  // namespace sightline
