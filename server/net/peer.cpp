#include "server/net/peer.h"

#include <spdlog/spdlog.h>

#include "common/error.h"

namespace sightline {

Peer::Peer(boost::asio::ip::tcp::socket socket, const World& world, Traffic& traffic,
           std::string name)
    : traffic_(traffic),
      name_(std::move(name)),
      hello_timer_(socket.get_executor()),
      stream_(std::make_shared<FrameStream>(std::move(socket), kMaxClientFrameBytes)),
      session_(std::in_place, world, [this] { send_next(); }) {}

void Peer::start(Clock::duration hello_timeout, std::function<void()> on_end) {
  on_end_ = std::move(on_end);
  const auto self = shared_from_this();
  stream_->start({
      .on_frame = [self](std::string_view payload) { self->on_frame(payload); },
      .on_oversized =
          [self](std::size_t bytes) {
            self->dismiss(fmt::format("a frame of {} bytes is over the limit of {}", bytes,
                                      kMaxClientFrameBytes));
          },
      .on_idle = [self] { self->send_next(); },
      .on_closed =
          [self](const std::string& cause) {
            spdlog::debug("{} left: {}", self->name_, cause);
            self->end();
          },
  });
  hello_timer_.expires_after(hello_timeout);
  hello_timer_.async_wait([self](const boost::system::error_code&) {
    if (self->session_ && !self->session_->has_greeted()) self->dismiss("no Hello came in time");
  });
}

void Peer::on_frame(std::string_view payload) {
  traffic_.bytes_received += kFrameHeaderBytes + payload.size();
  wire::ClientMessage message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) {
    return dismiss("a frame is malformed: it is not a ClientMessage");
  }
  try {
    session_->receive(message, Clock::now());
  } catch (const std::exception& error) {
    return dismiss(error.what());
  }
  send_next();
}

void Peer::refresh() {
  if (!session_) return;
  session_->refresh();
  send_next();
}

void Peer::send_next() {
  if (!stream_->idle()) return;
  try {
    const Outgoing message = session_->next_message(Clock::now());
    if (!message) return;
    traffic_.bytes_sent += kFrameHeaderBytes + message->size();
    stream_->send(*message);
  } catch (const std::exception& error) {
    dismiss(error.what());
  }
}

void Peer::dismiss(const std::string& reason) {
  spdlog::warn("{} dismissed: {}", name_, printable(reason));
  ++traffic_.dismissed;
  say_goodbye(reason);
}

void Peer::say_goodbye(const std::string& reason) {
  wire::ServerMessage message;
  message.mutable_goodbye()->set_reason(reason);
  stream_->send(message.SerializeAsString());
  stream_->close();
  end();
}

void Peer::end() {
  session_.reset();
  hello_timer_.cancel();
  std::exchange(on_end_, {})();
}

}  // namespace sightline
