#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "common/frame_stream.h"
#include "server/net/traffic.h"
#include "server/streaming/session.h"

namespace sightline {

/// One client's connection: carries frames between its socket and its Session. Whatever goes wrong
/// ends this connection alone, with a Goodbye that says why. At most one frame waits to be sent.
class Peer : public std::enable_shared_from_this<Peer> {
 public:
  Peer(boost::asio::ip::tcp::socket socket, const World& world, Traffic& traffic, std::string name);

  /// The peer keeps itself alive until its connection ends, and calls `on_end` once when it does.
  void start(Clock::duration hello_timeout, std::function<void()> on_end);

  void say_goodbye(const std::string& reason);

  /// The same, for a fault or a limit: it is logged and counted.
  void dismiss(const std::string& reason);

  void refresh();

 private:
  void on_frame(std::string_view payload);
  void send_next();
  void end();

  Traffic& traffic_;
  std::string name_;
  boost::asio::steady_timer hello_timer_;
  std::shared_ptr<FrameStream> stream_;
  std::optional<Session> session_;  // Nothing once the connection has ended.
  std::function<void()> on_end_;
};

}  // namespace sightline
