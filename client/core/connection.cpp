#include "client/core/connection.h"

#include "common/frame_stream.h"

#include <boost/asio/connect.hpp>

#include "client/core/delay_line.h"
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
        handshake_(network),
        up_(settings_.link, settings_.seed),
        down_(settings_.link, ~settings_.seed),
        outgoing_(network),
        incoming_(network),
        resuming_(network) {}

  void open() {
    const auto self = shared_from_this();
    handshake_.expires_after(settings_.handshake_timeout + 4 * settings_.link.round_trip);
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
    if (is_closed_) return;
    if (!stream_) return unsent_.push_back(std::move(payload));
    if (!settings_.link.is_shaped()) return stream_->send(payload);
    const Time due =
        up_.carry(kFrameHeaderBytes + payload.size(), std::max(Clock::now(), connected_at_));
    outgoing_.at(due, [self = shared_from_this(), payload = std::move(payload)] {
      self->stream_->send(payload);
    });
  }

  void close() {
    is_closed_ = true;
    error_code ignored;
    handshake_.cancel();
    resolver_.cancel();
    for (DelayLine* line : {&outgoing_, &incoming_, &resuming_}) line->clear();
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
    connected_at_ = Clock::now() + settings_.link.round_trip;  // TCP's own handshake.
    stream_ = std::make_shared<FrameStream>(std::move(socket_), kMaxServerFrameBytes);
    stream_->start({
        .on_frame = [self](std::string_view payload) { self->on_frame(payload); },
        .on_oversized =
            [self](std::size_t bytes) {
              self->reject(fmt::format("a frame of {} bytes is over the limit", bytes));
            },
        .on_idle = [] {},
        .on_closed = [self](const std::string& cause) { self->on_closed(cause); },
    });
    for (std::string& payload : std::exchange(unsent_, {})) send(std::move(payload));
  }

  /// While the simulated link is busy the socket is not read, so the server meets real
  /// back-pressure.
  void on_frame(std::string_view payload) {
    if (!settings_.link.is_shaped()) return receive(payload);
    const auto self = shared_from_this();
    incoming_.at(down_.carry(kFrameHeaderBytes + payload.size(), Clock::now()),
                 [self, copy = std::string(payload)] { self->receive(copy); });
    constexpr auto kReadAhead = std::chrono::milliseconds(20);
    if (down_.free_at() - kReadAhead < Clock::now()) return;
    stream_->pause();
    resuming_.at(down_.free_at() - kReadAhead, [self] { self->stream_->resume(); });
  }

  void on_closed(const std::string& cause) {
    incoming_.at(Clock::now(), [self = shared_from_this(), cause] {
      self->end(fmt::format("lost the server: {}", cause));
    });
  }

  void receive(std::string_view payload) {
    Update update;
    try {
      update = decoder_.decode(payload, Clock::now());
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
  Pipe up_;
  Pipe down_;
  DelayLine outgoing_;
  DelayLine incoming_;
  DelayLine resuming_;
  Time connected_at_;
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
