#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>

#include "common/net/access.h"

namespace sightline {

/// TLS over a socket that outlives it.
struct TlsStream {
  /// A client checks the server's certificate against `host`.
  TlsStream(boost::asio::ip::tcp::socket& socket, const TlsContext& settings,
            const std::string& host);

  void shake_hands(std::function<void(const boost::system::error_code&)> then);

  /// Why that failed, for the user.
  std::string explain(const boost::system::error_code& error);

  boost::asio::ssl::context context;
  boost::asio::ssl::stream<boost::asio::ip::tcp::socket&> stream;
  bool is_client;
};

}  // namespace sightline
