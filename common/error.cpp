#include "common/error.h"

#include <boost/locale/utf.hpp>

#include <cerrno>
#include <system_error>

namespace sightline {
namespace {

namespace utf = boost::locale::utf;

/// Those that drive a terminal, break a line, reorder the text around them or hide in it. The two
/// joiners stay, as Persian and the Indic scripts are spelt with them.
bool is_control(utf::code_point c) {
  const auto within = [c](utf::code_point first, utf::code_point last) {
    return c >= first && c <= last;
  };
  return c < 0x20 || within(0x7f, 0x9f) || c == 0x61c || c == 0x200b || within(0x200e, 0x200f) ||
         within(0x2028, 0x202e) || within(0x2060, 0x206f) || c == 0xfeff || within(0xfff9, 0xfffb);
}

/// Takes characters from `text` for as long as they begin within its first `most` bytes. Controls
/// below `first_unicode_escape` are written as bytes.
std::string escaped(std::string_view text, std::size_t most, utf::code_point first_unicode_escape) {
  std::string result;
  for (const char* at = text.begin(); at != text.end();) {
    if (std::cmp_greater_equal(at - text.begin(), most)) return result + "...";
    const char* const start = at;
    const utf::code_point c = utf::utf_traits<char>::decode(at, text.end());
    if (c == utf::illegal || c == utf::incomplete || (c < first_unicode_escape && is_control(c))) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(*start));
      at = start + 1;
    } else {
      result += is_control(c) ? fmt::format("\\u{:04x}", c) : std::string(start, at);
    }
  }
  return result;
}

}  // namespace

std::string printable(std::string_view text) {
  constexpr std::size_t kMaxLength = 1000;
  return escaped(text, kMaxLength, 0x80);
}

std::string printable_json(std::string_view json) {
  return escaped(json, json.size(), 0);
}

std::string last_system_error() {
  return std::generic_category().message(errno);
}

}  // namespace sightline
