#pragma once

#include <functional>
#include <memory>

#include "client/core/link.h"
#include "client/core/translate.h"
#include "common/address.h"
#include "common/clock.h"

namespace boost::asio {
class io_context;
}

namespace sightline {

struct ConnectionSettings {
  Address server;
  Decoding decoding = Decoding::kEverything;
  /// From the start until the server's Welcome.
  Clock::duration handshake_timeout = std::chrono::seconds(5);
  Link link;
  /// For the jitter.
  std::uint64_t seed = 0;
};

/// A client's end of the protocol: connects, decodes and acknowledges. It belongs to the thread
/// that runs `network`, which any number of connections may share. Nothing that the server or the
/// network does throws; it ends the connection with a Disconnected update.
class Connection {
 public:
  /// `on_update` is never called after the connection is destroyed.
  Connection(boost::asio::io_context& network, const ConnectionSettings& settings,
             std::function<void(Update)> on_update);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Requests wait, in order, until the connection is made.
  void send(const Request& request);

 private:
  class Line;
  std::shared_ptr<Line> line_;
};

}  // namespace sightline
