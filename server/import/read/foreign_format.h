#pragma once

#include <string_view>

namespace sightline {

/// If a file is of a well-known kind that cannot be imported, throws an Error that says what it is
/// and what to do with it. `head` is its first bytes; `extension` is in lower case, with no dot.
void refuse_foreign_format(std::string_view head, std::string_view extension);

}  // namespace sightline
