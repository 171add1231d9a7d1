#include "common/frame_stream.h"

#include <netinet/tcp.h>
#include <boost/asio/post.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>
#include <boost/endian/conversion.hpp>

namespace sightline {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

/// Small frames leave at once, and a peer that vanishes without a word is noticed in half a minute.
void tune(asio::ip::tcp::socket& socket) {
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket.native_handle(), level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 5);
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, 30'000);
}

}  // namespace

FrameStream::FrameStream(asio::ip::tcp::socket socket, std::size_t max_incoming_bytes)
    : socket_(std::move(socket)),
      linger_(socket_.get_executor()),
      max_incoming_bytes_(max_incoming_bytes) {
  tune(socket_);
}

void FrameStream::start(Handlers handlers) {
  handlers_ = std::move(handlers);
  read_header();
}

void FrameStream::read_header() {
  if (closing_) return discard_until_end();
  asio::async_read(socket_, asio::buffer(header_),
                   [this, self = shared_from_this()](const error_code& error, std::size_t) {
                     if (error) return shut(error);
                     const std::size_t size = boost::endian::load_big_u32(header_.data());
                     if (size <= max_incoming_bytes_) return read_payload(size);
                     if (!closing_) handlers_.on_oversized(size);
                     discard_until_end();
                   });
}

void FrameStream::read_payload(std::size_t size) {
  payload_.resize(size);
  asio::async_read(socket_, asio::buffer(payload_),
                   [this, self = shared_from_this()](const error_code& error, std::size_t) {
                     if (error) return shut(error);
                     if (!closing_) handlers_.on_frame(payload_);
                     if (!is_paused_) read_header();
                   });
}

void FrameStream::resume() {
  if (std::exchange(is_paused_, false)) read_header();
}

// Closing a socket with unread input resets it, and the peer may then lose our last frame: the one
// that says why. So a closing stream reads on until the peer closes too.
void FrameStream::discard_until_end() {
  payload_.resize(4096);
  socket_.async_read_some(asio::buffer(payload_),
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
  asio::async_write(socket_, asio::buffer(writing_),
                    [this, self = shared_from_this()](error_code error, std::size_t) {
                      std::string().swap(writing_);
                      // After an error the reader finds the cause, and any last frame before it.
                      if (error) return;
                      if (!queued_.empty()) {
                        write_queued();
                      } else if (closing_) {
                        socket_.shutdown(asio::socket_base::shutdown_send, error);
                      } else {
                        handlers_.on_idle();
                      }
                    });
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
  handlers.on_closed(cause == asio::error::eof ? "the connection was closed" : cause.message());
}

}  // namespace sightline
