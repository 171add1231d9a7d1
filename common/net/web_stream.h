#pragma once

#include "common/net/tls_stream.h"

#include <boost/beast/websocket/teardown.hpp>

namespace sightline {

/// A socket, with or without TLS. As one type, it has Beast compiled once and not twice.
class WebStream {
 public:
  using Socket = boost::asio::ip::tcp::socket;
  using executor_type = Socket::executor_type;

  WebStream(Socket socket, const std::optional<TlsContext>& tls, const std::string& host = {})
      : socket_(std::make_unique<Socket>(std::move(socket))),
        tls_(tls ? std::make_unique<TlsStream>(*socket_, *tls, host) : nullptr) {}

  executor_type get_executor() { return socket_->get_executor(); }
  Socket& next_layer() { return *socket_; }

  void close() {
    boost::system::error_code ignored;
    socket_->close(ignored);
  }

  void shake_hands(const std::function<void(const boost::system::error_code&)>& then) {
    tls_ ? tls_->shake_hands(then) : then({});
  }
  /// Why that failed.
  std::string explain(const boost::system::error_code& error) { return tls_->explain(error); }

  template <typename Buffers, typename Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    tls_ ? tls_->stream.async_read_some(buffers, std::forward<Handler>(handler))
         : socket_->async_read_some(buffers, std::forward<Handler>(handler));
  }

  template <typename Buffers, typename Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    tls_ ? tls_->stream.async_write_some(buffers, std::forward<Handler>(handler))
         : socket_->async_write_some(buffers, std::forward<Handler>(handler));
  }

  /// Beast finds this by its name. A WebSocket has said that it ends, so TLS need not say so too.
  template <typename Handler>
  friend void async_teardown(boost::beast::role_type role, WebStream& stream, Handler&& handler) {
    boost::beast::websocket::async_teardown(role, *stream.socket_, std::forward<Handler>(handler));
  }

 private:
  std::unique_ptr<Socket> socket_;
  std::unique_ptr<TlsStream> tls_;
};

}  // namespace sightline
