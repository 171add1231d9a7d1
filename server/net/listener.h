#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include <functional>

#include "common/net/address.h"

namespace sightline {

Address to_address(const boost::asio::ip::tcp::endpoint& endpoint);

/// Accepts connections until it is closed.
class Listener {
 public:
  using Accept = std::function<void(boost::asio::ip::tcp::socket)>;

  /// Throws an Error that names `flag` if it cannot listen there.
  Listener(boost::asio::io_context& network, const Address& address, const char* flag,
           Accept on_accept);

  /// With the real port.
  Address address() const { return to_address(endpoint_); }
  bool is_loopback() const { return endpoint_.address().is_loopback(); }

  void close() { acceptor_.close(); }
  bool is_open() const { return acceptor_.is_open(); }

 private:
  void accept_next();

  boost::asio::ip::tcp::acceptor acceptor_;
  boost::asio::ip::tcp::endpoint endpoint_;
  boost::asio::steady_timer pause_;
  Accept on_accept_;
};

}  // namespace sightline
