#include "common/error.h"

#include <cerrno>
#include <system_error>

namespace sightline {

std::string printable(std::string_view text) {
  constexpr std::size_t kMaxLength = 1000;
  std::string result;
  for (const char c : text.substr(0, kMaxLength)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x20 || byte == 0x7f) {
      result += fmt::format("\\x{:02x}", byte);
    } else {
      result += c;
    }
  }
  return text.size() > kMaxLength ? result + "..." : result;
}

std::string last_system_error() {
  return std::generic_category().message(errno);
}

}  // namespace sightline
