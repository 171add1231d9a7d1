#include "common/net/web_socket.h"

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include <list>
#include <variant>

#include "common/net/frame_stream.h"
#include "common/net/token_bucket.h"

namespace sightline {
namespace {

namespace asio = boost::asio;
namespace websocket = boost::beast::websocket;
using boost::system::error_code;

class WebSocket final : public FrameChannel, public std::enable_shared_from_this<WebSocket> {
 public:
  /// A server has a request to answer, and a client a server to ask.
  using Opening = std::variant<WebRequest, Address>;

  WebSocket(WebStream stream, Opening opening, std::size_t max_incoming)
      : FrameChannel(max_incoming),
        socket_(std::move(stream)),
        opening_(std::move(opening)),
        linger_(socket_.get_executor()) {
    socket_.binary(true);
    socket_.auto_fragment(false);
    socket_.read_message_max(0);  // The owner has a limit, and says why it closes.
    socket_.set_option(websocket::stream_base::decorator([](websocket::response_type& response) {
      response.set(boost::beast::http::field::server, "Sightline");
    }));
    socket_.control_callback([this](websocket::frame_type, boost::beast::string_view) {
      if (!pings_.take(1, Clock::now())) socket_.next_layer().close();
    });
  }

  void start(Handlers handlers) override {
    handlers_ = std::move(handlers);
    const auto self = shared_from_this();
    if (const auto* upgrade = std::get_if<WebRequest>(&opening_)) {
      return socket_.async_accept(*upgrade, [self](const error_code& error) {
        error ? self->shut(error) : self->on_open();
      });
    }
    tune_for_frames(socket_.next_layer().next_layer());
    socket_.next_layer().shake_hands([self](const error_code& error) {
      error ? self->shut(self->socket_.next_layer().explain(error)) : self->ask_to_open();
    });
  }

  void send(std::string_view payload) override {
    if (is_closing_) return;
    queue_.emplace_back(payload);
    if (!is_busy_) write_next();
  }

  bool idle() const override { return !is_busy_; }
  bool has_heard() override { return std::exchange(has_heard_, false) || is_paused_; }
  void pause() override { is_paused_ = true; }

  void resume() override {
    if (std::exchange(is_paused_, false) && !is_delivering_) read();
  }

  void close() override {
    if (std::exchange(is_closing_, true)) return;
    resume();
    // Later, because one of them may be running.
    asio::post(socket_.get_executor(), [this, self = shared_from_this()] { handlers_ = {}; });
    if (!is_busy_) write_next();
    linger_.expires_after(std::chrono::seconds(2));
    linger_.async_wait([this, self = shared_from_this()](const error_code& error) { shut(error); });
  }

 private:
  void ask_to_open() {
    socket_.async_handshake(std::get<Address>(opening_).to_string(), "/ws",
                            [self = shared_from_this()](const error_code& error) {
                              if (!error) return self->on_open();
                              self->shut("it opens no WebSocket (" + error.message() +
                                         "); give the address of the server's --http");
                            });
  }

  void on_open() {
    opening_ = {};
    read();
    write_next();
  }

  /// It reads on while it closes, to hear the peer close too.
  void read() {
    constexpr std::size_t kMostAtOnce = 64 << 10;
    socket_.async_read_some(
        message_, kMostAtOnce,
        [this, self = shared_from_this()](const error_code& error, std::size_t) {
          error ? shut(error) : on_read();
        });
  }

  void on_read() {
    is_delivering_ = has_heard_ = true;
    if (!is_closing_ && message_.size() > max_incoming_bytes)
      handlers_.on_oversized(message_.size());
    if (!is_closing_ && socket_.is_message_done())
      handlers_.on_frame({static_cast<const char*>(message_.data().data()), message_.size()});
    is_delivering_ = false;
    if (is_closing_ || socket_.is_message_done()) message_.clear();
    if (!is_paused_) read();
  }

  void write_next() {
    const auto self = shared_from_this();
    is_busy_ = !queue_.empty() || is_closing_;
    if (!is_busy_) return handlers_.on_idle();
    if (queue_.empty())
      return socket_.async_close(websocket::close_code::normal,
                                 [self](const error_code& error) { self->shut(error); });
    socket_.async_write(asio::buffer(queue_.front()), [self](const error_code& error, std::size_t) {
      self->queue_.pop_front();
      error ? self->shut(error) : self->write_next();
    });
  }

  void shut(const error_code& cause) { shut(cause.message()); }
  void shut(const std::string& cause) {
    socket_.next_layer().close();
    linger_.cancel();
    is_busy_ = true;
    const Handlers handlers = std::exchange(handlers_, {});
    if (!std::exchange(is_closing_, true)) handlers.on_closed(cause);
  }

  websocket::stream<WebStream, false> socket_;  // Without compression: the frames have their own.
  Opening opening_;
  asio::steady_timer linger_;
  Handlers handlers_;
  /// Beast answers them itself, so the owner's limits would never see them.
  TokenBucket pings_{10, 50};
  boost::beast::flat_buffer message_;
  std::list<std::string> queue_;
  /// With the handshake, a frame or closing.
  bool is_busy_ = true;
  bool is_closing_ = false;
  bool is_paused_ = false;
  bool is_delivering_ = false;
  bool has_heard_ = false;
};

}  // namespace

std::shared_ptr<FrameChannel> make_web_socket(WebStream stream, WebRequest upgrade,
                                              std::size_t max_incoming) {
  return std::make_shared<WebSocket>(std::move(stream), std::move(upgrade), max_incoming);
}

std::shared_ptr<FrameChannel> make_web_socket(WebStream stream, Address server,
                                              std::size_t max_incoming) {
  return std::make_shared<WebSocket>(std::move(stream), std::move(server), max_incoming);
}

}  // namespace sightline
