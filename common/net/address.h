#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace sightline {

constexpr const char* kDefaultAddress = "127.0.0.1:7450";

struct Address {
  std::string host;
  std::uint16_t port = 0;

  /// From HOST:PORT, or [HOST]:PORT for IPv6. Throws UsageError.
  static Address parse(std::string_view text);

  std::string to_string() const;
};

}  // namespace sightline
