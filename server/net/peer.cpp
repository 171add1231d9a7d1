#include "server/net/peer.h"

#include <spdlog/spdlog.h>

#include "common/error.h"
#include "server/net/served_city.h"

namespace sightline {
namespace {

/// A tour is worked out on the network's thread, so a long one counts as many messages.
double cost_of(const wire::ClientMessage& message) {
  constexpr double kMetresEach = 50;
  return 1 + message.tour_request().length_m() / kMetresEach;
}

}  // namespace

Peer::Peer(boost::asio::ip::tcp::socket socket, const ServerSettings& settings, ServedCity& city,
           Traffic& traffic, std::string name)
    : settings_(settings),
      city_(city),
      traffic_(traffic),
      name_(std::move(name)),
      watchdog_(socket.get_executor()),
      stream_(std::make_shared<FrameStream>(std::move(socket), kMaxClientFrameBytes,
                                            settings.access.tls)) {}

void Peer::start(std::function<void()> on_end) {
  on_end_ = std::move(on_end);
  const auto self = shared_from_this();
  stream_->start({
      .on_frame = [self](std::string_view payload) { self->on_frame(payload); },
      .on_oversized =
          [self](std::size_t bytes) {
            self->dismiss(fmt::format("a frame of {} bytes is over the limit of {}", bytes,
                                      self->stream_->max_incoming_bytes));
          },
      .on_idle = [self] { self->send_next(); },
      .on_closed =
          [self](const std::string& cause) {
            spdlog::debug("{} left: {}", self->name_, cause);
            self->end();
          },
  });
  watch(Clock::now() + settings_.hello_timeout);
}

void Peer::watch(Time deadline) {
  watchdog_.expires_at(deadline);
  watchdog_.async_wait(
      [this, self = shared_from_this()](const boost::system::error_code& cancelled) {
        if (cancelled) return;
        if (on_end_ && early_hello_) take_early_hello();
        if (!on_end_) return;
        if (role_ == Role::kStranger) return dismiss("no Hello came in time", Retry::kWelcome);
        if (awaits_edit()) heard_at_ = Clock::now();
        if (Clock::now() < heard_at_ + settings_.idle_timeout)
          return watch(heard_at_ + settings_.idle_timeout);
        dismiss(fmt::format("nothing came for {:g} s", seconds(settings_.idle_timeout)),
                Retry::kWelcome);
      });
}

void Peer::on_frame(std::string_view payload) {
  traffic_.bytes_received += kFrameHeaderBytes + payload.size();
  heard_at_ = Clock::now();
  wire::ClientMessage message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) {
    return dismiss("a frame is malformed: it is not a ClientMessage");
  }
  if (role_ != Role::kStranger || !is_ahead(message)) return handle(message);
  early_hello_ = std::move(message);
  stream_->pause();
  watch(heard_at_ + settings_.catch_up_timeout);
}

bool Peer::is_ahead(const wire::ClientMessage& message) const {
  return message.hello().resume().revision().number() > city_.world().snapshot->revision();
}

void Peer::take_early_hello() {
  stream_->resume();
  handle(*std::exchange(early_hello_, std::nullopt));
}

void Peer::handle(const wire::ClientMessage& message) {
  try {
    if (role_ == Role::kStranger) {
      greet(message);
    } else if (role_ != Role::kWalker) {
      edit(message);
    }
    if (session_) session_->receive(message, heard_at_);
    if (!messages_.take(session_ ? cost_of(message) : 1, heard_at_))
      throw Error("messages came faster than the limit of {} a second", kMaxMessageRate);
  } catch (const std::exception& error) {
    return dismiss(error.what());
  }
  send_next();
}

void Peer::greet(const wire::ClientMessage& message) {
  if (!message.has_editor_hello()) {
    const std::string& token = settings_.access.token;
    if (!token.empty() && !is_same_token(message.hello().token(), token)) {
      throw Error("the access token is {}; give it with --token-file or SIGHTLINE_TOKEN",
                  message.hello().token().empty() ? "missing" : "wrong");
    }
    role_ = Role::kWalker;
    session_.emplace(city_.world(), [this] { send_next(); });
    return;
  }
  if (settings_.admin_token.empty())
    throw Error("edits are off; start the server with --admin-token-file");
  if (const std::string& guess = message.editor_hello().token();
      !is_same_token(guess, settings_.admin_token)) {
    throw Error("the admin token is {}; give it with --token-file or SIGHTLINE_ADMIN_TOKEN",
                guess.empty() ? "missing" : "wrong");
  }
  role_ = Role::kEditor;
  stream_->max_incoming_bytes = kMaxEditFrameBytes;
  wire::ServerMessage welcome;
  welcome.mutable_editor_welcome()->set_crs(city_.world().snapshot->info().crs);
  send(welcome.SerializeAsString());
}

void Peer::edit(const wire::ClientMessage& message) {
  if (!message.has_edit() || awaits_edit() || !stream_->idle())
    throw Error("an editor may send only edits, each after the answer to the last");
  role_ = Role::kWaitingEditor;
  city_.edit(message.edit().SerializeAsString(),
             [weak = weak_from_this()](const wire::EditResult& result) {
               const auto self = weak.lock();
               if (!self) return;
               self->role_ = Role::kEditor;
               wire::ServerMessage answer;
               *answer.mutable_edit_result() = result;
               self->send(answer.SerializeAsString());
             });
}

void Peer::refresh(const IdSet& removed) {
  if (on_end_ && early_hello_ && !is_ahead(*early_hello_)) return take_early_hello();
  if (!session_) return;
  session_->refresh(removed, Clock::now());
  send_next();
}

void Peer::send(const std::string& payload) {
  traffic_.bytes_sent += kFrameHeaderBytes + payload.size();
  messages_.give(1);  // For its acknowledgement.
  stream_->send(payload);
}

void Peer::send_next() {
  if (!session_ || !stream_->idle()) return;
  try {
    if (const Outgoing message = session_->next_message(Clock::now())) send(*message);
  } catch (const std::exception& error) {
    dismiss(error.what());
  }
}

void Peer::dismiss(const std::string& reason, Retry retry) {
  spdlog::warn("{} dismissed: {}", name_, printable(reason));
  ++traffic_.dismissed;
  say_goodbye(reason, retry);
}

void Peer::say_goodbye(const std::string& reason, Retry retry) {
  wire::ServerMessage message;
  message.mutable_goodbye()->set_reason(reason);
  message.mutable_goodbye()->set_may_retry(retry == Retry::kWelcome);
  stream_->send(message.SerializeAsString());
  stream_->close();
  end();
}

void Peer::end() {
  session_.reset();
  watchdog_.cancel();
  std::exchange(on_end_, {})();
}

}  // namespace sightline
