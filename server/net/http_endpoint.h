#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/net/listener.h"

namespace sightline {

/// Serves a few pages of plain text. A connection gets one answer, and five seconds to ask for it.
class HttpEndpoint {
 public:
  /// Nothing for a path that does not exist.
  using Pages = std::function<std::optional<std::string>(std::string_view path)>;

  HttpEndpoint(boost::asio::io_context& network, const Address& address, Pages pages);

  Address address() const { return listener_.address(); }
  void close();

 private:
  struct Exchange;
  void serve(boost::asio::ip::tcp::socket socket);

  Pages pages_;
  Listener listener_;
  std::vector<std::weak_ptr<Exchange>> exchanges_;
};

}  // namespace sightline
