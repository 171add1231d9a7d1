#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sightline {

/// Which pages may use a server. A browser lets any page open a WebSocket to any address, even one
/// behind its user's firewall, and only tells the server where that page came from.
struct Origins {
  /// As parse() gives them.
  std::vector<std::string> allowed;

  /// Any name can be pointed at 127.0.0.1, so there, without TLS, it proves nothing that a page has
  /// the server's own.
  bool doubts_names = false;

  /// "*", or an origin as a browser writes it. Throws UsageError if `text` is neither.
  static std::string parse(std::string_view text);

  bool lists(std::string_view origin) const;

  /// From the two headers of a request. One with no origin comes from no page.
  bool admits(std::string_view origin, std::string_view host) const;
};

}  // namespace sightline
