#include "common/net/frame_stream.h"

#include <netinet/tcp.h>
#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <array>

#include "common/net/tls_stream.h"

namespace sightline {

namespace asio = boost::asio;
using boost::system::error_code;

void tune_for_frames(asio::ip::tcp::socket& socket) {
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket.native_handle(), level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 5);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 30'000);
}

FrameStream::FrameStream(asio::ip::tcp::socket socket, std::size_t max_incoming,
                         const std::optional<TlsContext>& tls, const std::string& host)
    : FrameChannel(max_incoming),
      socket_(std::move(socket)),
      linger_(socket_.get_executor()),
      tls_(tls ? std::make_unique<TlsStream>(socket_, *tls, host) : nullptr) {
  tune_for_frames(socket_);
}

FrameStream::~FrameStream() = default;

template <typename Use>
void FrameStream::with_stream(const Use& use) {
  tls_ ? use(tls_->stream) : use(socket_);
}

void FrameStream::start(Handlers handlers) {
  handlers_ = std::move(handlers);
  tls_ ? shake_hands() : deliver();
}

void FrameStream::shake_hands() {
  is_handshaking_ = true;
  tls_->shake_hands([this, self = shared_from_this()](const error_code& error) {
    if (error) return shut(error);
    is_handshaking_ = false;
    deliver();
    on_drained();
  });
}

/// It reads a little further, so that small frames take one call, and the next header none.
void FrameStream::read_up_to(std::size_t bytes) {
  constexpr std::size_t kReadAheadBytes = 500;
  inbox_.resize(bytes + kReadAheadBytes);
  const auto on_read = [this, self = shared_from_this()](const error_code& error,
                                                         std::size_t count) {
    if (error) return shut(error);
    has_heard_ = true;
    received_ += count;
    deliver();
  };
  with_stream(
      [&](auto& stream) { stream.async_read_some(asio::buffer(inbox_) + received_, on_read); });
}

/// Hands over each frame that has all come, and reads on.
void FrameStream::deliver() {
  std::string_view rest(inbox_.data(), received_);
  std::size_t frame_bytes = 0;
  while (!closing_ && !is_paused_ && rest.size() >= kFrameHeaderBytes) {
    const std::size_t size =
        boost::endian::load_big_u32(reinterpret_cast<const unsigned char*>(rest.data()));
    if (size > max_incoming_bytes) {
      handlers_.on_oversized(size);
      return discard_until_end();
    }
    frame_bytes = kFrameHeaderBytes + size;
    if (rest.size() < frame_bytes) break;
    handlers_.on_frame(rest.substr(kFrameHeaderBytes, size));
    rest.remove_prefix(std::exchange(frame_bytes, 0));
  }
  if (closing_) return discard_until_end();
  if (rest.size() < received_) std::ranges::copy(rest, inbox_.begin());
  received_ = rest.size();
  if (!is_paused_) read_up_to(frame_bytes);
}

void FrameStream::resume() {
  // Later, as the caller does not expect a frame during this call.
  if (std::exchange(is_paused_, false))
    asio::post(socket_.get_executor(), [this, self = shared_from_this()] { deliver(); });
}

// Closing a socket with unread input resets it, and the peer may then lose our last frame: the one
// that says why. So a closing stream reads on until the peer closes too.
void FrameStream::discard_until_end() {
  inbox_.resize(4096);
  socket_.async_read_some(asio::buffer(inbox_),
                          [this, self = shared_from_this()](const error_code& error, std::size_t) {
                            error ? shut(error) : discard_until_end();
                          });
}

void FrameStream::send(std::string_view payload) {
  if (closing_) return;
  std::array<unsigned char, kFrameHeaderBytes> header{};
  boost::endian::store_big_u32(header.data(), static_cast<std::uint32_t>(payload.size()));
  queued_.append(header.begin(), header.end()).append(payload);
  if (idle()) write_queued();
}

void FrameStream::write_queued() {
  writing_ = std::exchange(queued_, {});
  const auto on_written = [this, self = shared_from_this()](const error_code& error, std::size_t) {
    std::string().swap(writing_);
    // After an error the reader finds the cause, and any last frame before it.
    if (!error) on_drained();
  };
  with_stream([&](auto& stream) { asio::async_write(stream, asio::buffer(writing_), on_written); });
}

void FrameStream::on_drained() {
  error_code ignored;
  if (!queued_.empty()) {
    write_queued();
  } else if (closing_) {
    socket_.shutdown(asio::socket_base::shutdown_send, ignored);
  } else {
    handlers_.on_idle();
  }
}

void FrameStream::close() {
  if (std::exchange(closing_, true)) return;
  resume();
  error_code ignored;
  // Later, because one of them may be running.
  asio::post(socket_.get_executor(), [this, self = shared_from_this()] { handlers_ = {}; });
  if (idle()) socket_.shutdown(asio::socket_base::shutdown_send, ignored);
  linger_.expires_after(std::chrono::seconds(2));
  linger_.async_wait([this, self = shared_from_this()](const error_code& error) { shut(error); });
}

void FrameStream::shut(const error_code& cause) {
  error_code ignored;
  socket_.close(ignored);
  linger_.cancel();
  const Handlers handlers = std::exchange(handlers_, {});
  if (std::exchange(closing_, true)) return;
  if (is_handshaking_) return handlers.on_closed(tls_->explain(cause));
  // Frames state their lengths, so TLS needs no closing alert to show that one is whole.
  const bool is_end = cause == asio::error::eof || cause == asio::ssl::error::stream_truncated;
  handlers.on_closed(is_end ? "the connection was closed" : cause.message());
}

}  // namespace sightline
