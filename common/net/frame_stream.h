#pragma once

#include <utility>  // Boost 1.74's Asio uses std::exchange without including it.

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "common/net/access.h"
#include "common/net/frame.h"
#include "common/net/frame_channel.h"

namespace sightline {

struct TlsStream;

/// Small frames leave at once, and a peer that vanishes without a word is noticed in half a minute.
void tune_for_frames(boost::asio::ip::tcp::socket& socket);

/// Length-prefixed frames over a TCP socket, with or without TLS.
class FrameStream final : public FrameChannel, public std::enable_shared_from_this<FrameStream> {
 public:
  /// A TLS client checks the server's certificate against `host`.
  FrameStream(boost::asio::ip::tcp::socket socket, std::size_t max_incoming,
              const std::optional<TlsContext>& tls = {}, const std::string& host = {});
  ~FrameStream() override;

  void start(Handlers handlers) override;
  void send(std::string_view payload) override;
  bool idle() const override { return writing_.empty() && !is_handshaking_; }
  void pause() override { is_paused_ = true; }
  void resume() override;
  void close() override;
  bool has_heard() override { return std::exchange(has_heard_, false) || is_paused_; }

 private:
  /// Calls `use` with whichever stream carries the frames.
  template <typename Use>
  void with_stream(const Use& use);
  void shake_hands();
  void on_drained();
  void read_up_to(std::size_t bytes);
  void deliver();
  void write_queued();
  void discard_until_end();
  void shut(const boost::system::error_code& cause);

  boost::asio::ip::tcp::socket socket_;
  boost::asio::steady_timer linger_;
  std::unique_ptr<TlsStream> tls_;
  Handlers handlers_;
  /// Begins with a frame's header. Only the first `received_` bytes have come.
  std::string inbox_;
  std::size_t received_ = 0;
  std::string writing_;
  std::string queued_;
  bool is_handshaking_ = false;
  bool closing_ = false;
  bool is_paused_ = false;
  bool has_heard_ = false;
};

}  // namespace sightline
