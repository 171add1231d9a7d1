#pragma once

#include <string>
#include <string_view>

namespace sightline {

/// "UTF-16LE" or "UTF-16BE", by a byte-order mark or the zeros in ASCII text; otherwise null.
const char* utf16_encoding_of(std::string_view bytes);

bool is_utf8(std::string_view bytes);

/// UTF-8 with no byte-order mark and with "\n" line ends, from UTF-8, UTF-16, Shift JIS or, failing
/// those, Windows-1252.
std::string to_utf8(std::string bytes);

}  // namespace sightline
