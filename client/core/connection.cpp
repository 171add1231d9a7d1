#include "client/core/connection.h"

#include "common/net/frame_stream.h"

#include <boost/asio/connect.hpp>

#include "client/core/delay_line.h"
#include "common/error.h"
#include "common/net/web_socket.h"
#include "proto/wire.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

/// One attempt at a connection. It outlives its Connection for as long as an operation is under
/// way.
class Connection::Line : public std::enable_shared_from_this<Line> {
 public:
  Line(asio::io_context& network, ConnectionSettings settings, const std::optional<Replay>& replay,
       std::function<void(Update)> on_update)
      : settings_(std::move(settings)),
        replay_(replay),
        on_update_(std::move(on_update)),
        decoder_(settings_.decoding),
        resolver_(network),
        socket_(network),
        timer_(network),
        watchdog_(network),
        up_(settings_.link, settings_.seed),
        down_(settings_.link, ~settings_.seed, replay),
        outgoing_(network),
        incoming_(network),
        resuming_(network) {}

  void open_after(Clock::duration delay) {
    after(delay, [this] { open(); });
  }

  void send(const Request& request) {
    decoder_.note(request);
    send(encode_request(request, settings_.access.token));
  }

  void send(std::string payload) {
    if (is_closed_) return;
    if (!stream_) return unsent_.push_back(std::move(payload));
    if (!up_.is_shaped()) return stream_->send(payload);
    const Time due =
        up_.carry(kFrameHeaderBytes + payload.size(), std::max(Clock::now(), connected_at_));
    outgoing_.at(due, [self = shared_from_this(), payload = std::move(payload)] {
      self->stream_->send(payload);
    });
  }

  bool is_link_busy() const { return !incoming_.is_empty() || is_trace_dead(); }

  void close() {
    is_closed_ = true;
    error_code ignored;
    timer_.cancel();
    watchdog_.cancel();
    resolver_.cancel();
    for (DelayLine* line : {&outgoing_, &incoming_, &resuming_}) line->clear();
    socket_.close(ignored);
    if (stream_) stream_->close();
  }

 private:
  static constexpr Clock::duration kTick = std::chrono::milliseconds(500);

  void after(Clock::duration delay, std::function<void()> action) {
    timer_.expires_after(delay);
    timer_.async_wait(
        [self = shared_from_this(), action = std::move(action)](const error_code& cancelled) {
          if (!cancelled && !self->is_closed_) action();
        });
  }

  void beat() {
    after(settings_.heartbeat, [this] {
      send(encode_ack(acknowledged_));
      beat();
    });
  }

  /// Silence is counted in ticks, not read off the clock, so that a client which was itself held up
  /// does not blame the server.
  void watch(Clock::duration heartbeat, Clock::duration silence = {}) {
    if (silence >= 2 * heartbeat + std::chrono::seconds(1)) {
      return end(fmt::format("lost the server: it has said nothing for {:g} s", seconds(silence)),
                 true);
    }
    watchdog_.expires_after(kTick);
    watchdog_.async_wait([=, self = shared_from_this()](const error_code& cancelled) {
      if (cancelled || self->is_closed_) return;
      const bool has_heard = self->stream_->has_heard() && !self->is_trace_dead();
      self->watch(heartbeat, has_heard ? Clock::duration{} : silence + kTick);
    });
  }

  /// Whether the trace has let nothing pass for a tick.
  bool is_trace_dead() const {
    const Time now = Clock::now();
    return replay_ && replay_->next_chance(now - kTick) > now;
  }

  /// It is not the server's fault if a trace is holding up its answer.
  void await_welcome() {
    after(settings_.handshake_timeout + 4 * settings_.link.round_trip, [this] {
      if (decoder_.is_welcomed()) return;
      const bool is_held_up =
          replay_ && down_.free_at() + settings_.handshake_timeout > Clock::now();
      is_held_up ? await_welcome() : fail_to_reach("it did not answer in time");
    });
  }

  void open() {
    const auto self = shared_from_this();
    await_welcome();
    resolver_.async_resolve(
        settings_.server.host, std::to_string(settings_.server.port),
        [self](const error_code& error, const tcp::resolver::results_type& found) {
          error ? self->fail_to_reach(error.message()) : self->connect(found);
        });
  }

  void connect(const tcp::resolver::results_type& endpoints) {
    if (is_closed_) return;
    asio::async_connect(socket_, endpoints,
                        [self = shared_from_this()](const error_code& error, const tcp::endpoint&) {
                          error ? self->fail_to_reach(error.message()) : self->start_stream();
                        });
  }

  std::shared_ptr<FrameChannel> make_channel() {
    const auto& tls = settings_.access.tls;
    const Address& server = settings_.server;
    if (settings_.uses_web_socket)
      return make_web_socket({std::move(socket_), tls, server.host}, server, kMaxServerFrameBytes);
    return std::make_shared<FrameStream>(std::move(socket_), kMaxServerFrameBytes, tls,
                                         server.host);
  }

  void start_stream() {
    if (is_closed_) return;
    const auto self = shared_from_this();
    // TCP's own handshake, and then HTTP's.
    connected_at_ = Clock::now() + (settings_.uses_web_socket ? 2 : 1) * settings_.link.round_trip;
    stream_ = make_channel();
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
    if (!down_.is_shaped()) return receive(payload);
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
      const bool may_need_tls = !self->decoder_.is_welcomed() && !self->settings_.access.tls;
      self->end(fmt::format("{}: {}{}",
                            self->decoder_.is_welcomed() ? "lost the server" : "cannot connect",
                            cause, may_need_tls ? "; if the server uses TLS, give --tls" : ""),
                true);
    });
  }

  void receive(std::string_view payload) {
    received_ += kFrameHeaderBytes + payload.size();
    if (received_ - acknowledged_ >= kAckEveryBytes) send(encode_ack(acknowledged_ = received_));
    Update update;
    try {
      update = decoder_.decode(payload, Clock::now());
    } catch (const Error& error) {
      return reject(error.what());
    }
    if (const auto* goodbye = update.as<Disconnected>()) {
      return end(fmt::format("the server closed the connection: {}", goodbye->reason),
                 goodbye->may_retry, true, goodbye->retry_after);
    }
    if (const auto* welcome = update.as<Welcome>()) {
      beat();
      watch(welcome->heartbeat);
    }
    on_update_(std::move(update));
  }

  void fail_to_reach(const std::string& cause) {
    end(fmt::format("cannot connect: {}; start sightline-server there, or give its HOST:PORT",
                    cause),
        true);
  }

  void reject(const std::string& cause) {
    end(decoder_.is_welcomed()
            ? fmt::format("the server sent something wrong: {}; tell its operator", cause)
            : fmt::format("this is not a working Sightline server: {}; check the address", cause),
        false);
  }

  void end(const std::string& reason, bool may_retry, bool is_goodbye = false,
           Clock::duration retry_after = {}) {
    if (is_closed_) return;
    close();
    on_update_({Disconnected{fmt::format("{}: {}", settings_.server.to_string(), reason), may_retry,
                             is_goodbye, retry_after, is_trace_dead()}});
  }

  ConnectionSettings settings_;
  std::optional<Replay> replay_;
  std::function<void(Update)> on_update_;
  UpdateDecoder decoder_;
  tcp::resolver resolver_;
  /// Until the stream takes it.
  tcp::socket socket_;
  /// For the wait before it opens, then the handshake, then the heartbeat.
  asio::steady_timer timer_;
  asio::steady_timer watchdog_;
  Pipe up_;
  Pipe down_;
  DelayLine outgoing_;
  DelayLine incoming_;
  DelayLine resuming_;
  Time connected_at_;
  std::shared_ptr<FrameChannel> stream_;
  std::vector<std::string> unsent_;
  std::uint64_t received_ = 0;
  std::uint64_t acknowledged_ = 0;
  bool is_closed_ = false;
};

Connection::Connection(asio::io_context& network, ConnectionSettings settings,
                       std::function<void(Update)> on_update)
    : network_(network),
      settings_(std::move(settings)),
      on_update_(std::move(on_update)),
      jitter_(Clock::now().time_since_epoch().count()) {
  if (const auto& trace = settings_.trace) {
    const double share = settings_.spreads_trace ? Random(Random(settings_.seed).next()).unit() : 0;
    replay_.emplace(trace, Clock::now() - from_seconds(share * seconds(trace->length())));
  }
  open({});
}

Connection::~Connection() {
  if (line_) line_->close();
}

void Connection::open(Clock::duration delay) {
  // With its own copy of the callback, which may destroy this connection.
  line_ = std::make_shared<Line>(network_, settings_, replay_,
                                 [this, on_update = on_update_](Update update) {
                                   on_update(with_second_chance(std::move(update)));
                                 });
  // TCP's handshake needs the way down too.
  const Time now = Clock::now();
  line_->open_after(replay_ ? replay_->next_chance(now + delay) - now : delay);
}

/// A server that was never there is a mistake in the address, and is reported at once. One that
/// answers, but is full, is worth waiting for.
Update Connection::with_second_chance(Update update) {
  using namespace std::chrono_literals;
  const Time now = Clock::now();
  if (update.as<Welcome>() != nullptr) {
    welcomed_at_ = now;
    was_ever_welcomed_ = true;
  }
  const auto* end = update.as<Disconnected>();
  if (end == nullptr || !end->may_retry || !(welcomed_at_ || lost_at_ || end->is_goodbye) ||
      settings_.reconnect_for == 0s)
    return update;

  // A server that fails again as soon as it has answered has not come back.
  if (!lost_at_ || (welcomed_at_ && now - *welcomed_at_ > 1s)) {
    lost_at_ = replay_ ? replay_->next_chance(now) : now;  // A trace is always waited for.
    backoff_ = 0s;
  }
  welcomed_at_.reset();
  if (now - *lost_at_ >= settings_.reconnect_for) {
    return {
        Disconnected{fmt::format("{} in {:g} s: {}",
                                 was_ever_welcomed_ ? "lost the server, and could not get it back"
                                                    : "could not get in",
                                 seconds(settings_.reconnect_for), end->reason),
                     false, false, end->retry_after}};
  }
  backoff_ = std::clamp<Clock::duration>(2 * backoff_, 100ms, 2s);
  stay_away_ = std::min(end->retry_after, settings_.reconnect_for);
  line_.reset();
  return {Interrupted{end->reason, end->retry_after, end->is_of_the_trace}};
}

bool Connection::is_link_busy() const {
  return line_ && line_->is_link_busy();
}

double Connection::capacity_bytes(Time from, Time to) const {
  return replay_ ? replay_->capacity_bytes(from, to)
                 : settings_.link.bits_per_s / 8 * seconds(to - from);
}

void Connection::send(const Request& request) {
  if (!line_ && std::holds_alternative<Hello>(request))
    open(stay_away_ + from_seconds(jitter_.between(0.25, 1) * seconds(backoff_)));
  if (line_) line_->send(request);
}

}  // namespace sightline
