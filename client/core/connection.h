#pragma once

#include <functional>
#include <memory>

#include "client/core/link.h"
#include "client/core/translate.h"
#include "common/clock.h"
#include "common/net/access.h"
#include "common/net/address.h"
#include "common/random.h"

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
  /// For the jitter and the losses.
  std::uint64_t seed = 0;
  Access access;
  /// For how long to try to get back a connection that was lost, or to get into a full server.
  Clock::duration reconnect_for{};
  /// How often to show the server that the client is still there.
  Clock::duration heartbeat = std::chrono::seconds(15);
  /// As a browser does. `server` must then be an address for HTTP.
  bool uses_web_socket = false;
  /// For a NetworkThread: the most memory that updates may take while they wait to be taken.
  std::uint64_t queue_bytes = 32'000'000;
  /// Shapes the way down, in place of the link's rate. It begins when the Connection is made, and
  /// runs on whatever happens to that.
  std::shared_ptr<const LinkTrace> trace;
  /// It begins at a place that the seed picks.
  bool spreads_trace = false;
};

/// A client's end of the protocol: connects, decodes and acknowledges. It belongs to the thread
/// that runs `network`, which any number of connections may share. Nothing that the server or the
/// network does throws; it gives an Interrupted update or, when there is no more hope, a
/// Disconnected one.
class Connection {
 public:
  /// `on_update` is never called after the connection is destroyed.
  Connection(boost::asio::io_context& network, ConnectionSettings settings,
             std::function<void(Update)> on_update);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Requests wait, in order, until the connection is made. After an interruption, those before the
  /// next Hello are dropped.
  void send(const Request& request);

  /// Whether the simulated link has something on its way down.
  bool is_link_busy() const;
  /// What the simulated link could carry down between the two; zero for no limit.
  double capacity_bytes(Time from, Time to) const;

 private:
  class Line;

  void open(Clock::duration delay);
  Update with_second_chance(Update update);

  boost::asio::io_context& network_;
  ConnectionSettings settings_;
  std::function<void(Update)> on_update_;
  std::optional<Replay> replay_;
  std::shared_ptr<Line> line_;  // Null while it waits for a Hello.
  /// Not seeded, so that clients that were cut off together do not all come back together.
  Random jitter_;
  std::optional<Time> welcomed_at_;
  bool was_ever_welcomed_ = false;
  std::optional<Time> lost_at_;
  Clock::duration backoff_{};
  /// What the server has asked for, before that.
  Clock::duration stay_away_{};
};

}  // namespace sightline
