#include "client/core/connection.h"

#include "common/frame_stream.h"

#include <boost/asio/connect.hpp>

#include "common/error.h"
#include "proto/wire.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

/// Outlives its Connection for as long as an operation is under way.
class Connection::Line : public std::enable_shared_from_this<Line> {
 public:
  Line(asio::io_context& network, ConnectionSettings settings,
       std::function<void(Update)> on_update)
      : settings_(std::move(settings)),
        on_update_(std::move(on_update)),
        decoder_(settings_.decoding),
        resolver_(network),
        socket_(network),
        handshake_(network) {}

  void open() {
    const auto self = shared_from_this();
    handshake_.expires_after(settings_.handshake_timeout);
    handshake_.async_wait([self](const error_code& cancelled) {
      if (!cancelled && !self->decoder_.is_welcomed())
        self->fail_to_reach("it did not answer in time");
    });
    resolver_.async_resolve(
        settings_.server.host, std::to_string(settings_.server.port),
        [self](const error_code& error, const tcp::resolver::results_type& found) {
          error ? self->fail_to_reach(error.message()) : self->connect(found);
        });
  }

  void send(std::string payload) {
    stream_ ? stream_->send(payload) : unsent_.push_back(std::move(payload));
  }

  void close() {
    is_closed_ = true;
    error_code ignored;
    handshake_.cancel();
    resolver_.cancel();
    socket_.close(ignored);
    if (stream_) stream_->close();
  }

 private:
  void connect(const tcp::resolver::results_type& endpoints) {
    if (is_closed_) return;
    asio::async_connect(socket_, endpoints,
                        [self = shared_from_this()](const error_code& error, const tcp::endpoint&) {
                          error ? self->fail_to_reach(error.message()) : self->start_stream();
                        });
  }

  void start_stream() {
    if (is_closed_) return;
    const auto self = shared_from_this();
    stream_ = std::make_shared<FrameStream>(std::move(socket_), kMaxServerFrameBytes);
    stream_->start({
        .on_frame = [self](std::string_view payload) { self->receive(payload); },
        .on_oversized =
            [self](std::size_t bytes) {
              self->reject(fmt::format("a frame of {} bytes is over the limit", bytes));
            },
        .on_idle = [] {},
        .on_closed =
            [self](const std::string& cause) {
              self->end(fmt::format("lost the server: {}", cause));
            },
    });
    for (const std::string& payload : std::exchange(unsent_, {})) stream_->send(payload);
  }

  void receive(std::string_view payload) {
    Update update;
    try {
      update = decoder_.decode(payload);
    } catch (const Error& error) {
      return reject(error.what());
    }
    if (const auto* goodbye = update.as<Disconnected>()) {
      return end(fmt::format("the server closed the connection: {}", goodbye->reason));
    }
    received_ += update.bytes;
    if (update.as<Deliveries>() != nullptr || received_ - acknowledged_ >= kAckEveryBytes) {
      acknowledged_ = received_;
      send(encode_ack(received_));
    }
    on_update_(std::move(update));
  }

  void fail_to_reach(const std::string& cause) {
    end(fmt::format("cannot connect: {}; start sightline-server there, or give its HOST:PORT",
                    cause));
  }

  void reject(const std::string& cause) {
    end(fmt::format("this is not a working Sightline server: {}; check the address", cause));
  }

  void end(const std::string& reason) {
    if (is_closed_) return;
    close();
    on_update_({Disconnected{fmt::format("{}: {}", settings_.server.to_string(), reason)}});
  }

  ConnectionSettings settings_;
  std::function<void(Update)> on_update_;
  UpdateDecoder decoder_;
  tcp::resolver resolver_;
  tcp::socket socket_;  // Until the stream takes it.
  asio::steady_timer handshake_;
  std::shared_ptr<FrameStream> stream_;
  std::vector<std::string> unsent_;
  std::uint64_t received_ = 0;
  std::uint64_t acknowledged_ = 0;
  bool is_closed_ = false;
};

Connection::Connection(asio::io_context& network, const ConnectionSettings& settings,
                       std::function<void(Update)> on_update)
    : line_(std::make_shared<Line>(network, settings, std::move(on_update))) {
  line_->open();
}

Connection::~Connection() {
  line_->close();
}

void Connection::send(const Request& request) {
  line_->send(encode_request(request));
}

}  // namespace sightline
