#pragma once

#include <utility>  // Boost 1.74's Asio uses std::exchange without including it.

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "common/net/access.h"
#include "common/net/frame.h"

namespace sightline {

/// Length-prefixed frames over a TCP socket, with or without TLS. Use it only from the thread that
/// runs the socket's io_context. No handler is called after close() or after `on_closed`.
class FrameStream : public std::enable_shared_from_this<FrameStream> {
 public:
  struct Handlers {
    std::function<void(std::string_view payload)> on_frame;
    /// A header announced more than the limit. The owner must close().
    std::function<void(std::size_t announced_bytes)> on_oversized;
    /// Everything given to send() has been handed to the system.
    std::function<void()> on_idle;
    /// The peer closed the connection, or it broke.
    std::function<void(const std::string& cause)> on_closed;
  };

  /// A TLS client checks the server's certificate against `host`.
  FrameStream(boost::asio::ip::tcp::socket socket, std::size_t max_incoming,
              const std::optional<TlsContext>& tls = {}, const std::string& host = {});
  ~FrameStream();

  std::size_t max_incoming_bytes;

  /// Starts reading. The stream keeps the handlers, and so what they capture, until it has closed.
  void start(Handlers handlers);

  /// Queues a frame. To keep the queue at one frame, send only while idle().
  void send(std::string_view payload);
  bool idle() const { return writing_.empty() && !is_handshaking_; }

  /// Called from `on_frame`, stops reading until resume().
  void pause() { is_paused_ = true; }
  void resume();

  /// Whether any byte has come since the last call, be it only part of a frame. A paused stream
  /// cannot tell, and says yes.
  bool has_heard() { return std::exchange(has_heard_, false) || is_paused_; }

  /// Delivers what is queued, if the peer takes it within two seconds, then closes.
  void close();

 private:
  struct Tls;

  /// Calls `use` with whichever stream carries the frames.
  template <typename Use>
  void with_stream(const Use& use);
  void shake_hands();
  void on_drained();
  void read_header();
  void read_payload(std::size_t size);
  void write_queued();
  void discard_until_end();
  void shut(const boost::system::error_code& cause);

  boost::asio::ip::tcp::socket socket_;
  boost::asio::steady_timer linger_;
  std::unique_ptr<Tls> tls_;
  Handlers handlers_;
  std::array<unsigned char, kFrameHeaderBytes> header_{};
  std::string payload_;
  std::string writing_;
  std::string queued_;
  bool is_handshaking_ = false;
  bool closing_ = false;
  bool is_paused_ = false;
  bool has_heard_ = false;
};

}  // namespace sightline
