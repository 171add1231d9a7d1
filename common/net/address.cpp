#include "common/net/address.h"

#include "common/error.h"
#include "common/parse_number.h"

namespace sightline {

Address Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const auto port = parse_number<std::uint16_t>(text.substr(colon + 1));
  if (colon == std::string_view::npos || host.empty() || !port) {
    throw UsageError("'{}' is not an address; write HOST:PORT, such as {}", text, kDefaultAddress);
  }
  return {std::string(host), *port};
}

std::string Address::to_string() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

}  // namespace sightline
