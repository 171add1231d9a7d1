#include "server/net/peer.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>

#include "common/error.h"
#include "server/net/city_shard.h"
#include "server/net/served_file.h"
#include "server/streaming/greeting.h"

namespace sightline {
namespace {

/// A long tour is much work and many bytes, so it counts as many messages. So does a search.
double cost_of(const wire::ClientMessage& message) {
  constexpr double kMetresEach = 50;
  if (message.has_inventory()) return 0;  // The city limits those.
  if (message.question().topic() != wire::Question::STREET) return 20;
  return 1 + message.tour_request().length_m() / kMetresEach;
}

class WrongToken : public Error {
 public:
  using Error::Error;
};

}  // namespace

Peer::Peer(boost::asio::io_context& network, std::shared_ptr<FrameChannel> channel, Host& host,
           std::string name)
    : host_(host), name_(std::move(name)), watchdog_(network), stream_(std::move(channel)) {}

void Peer::start(std::function<void()> on_greeted, std::function<void()> on_end) {
  on_greeted_ = std::move(on_greeted);
  on_end_ = std::move(on_end);
  const auto self = shared_from_this();
  stream_->start({
      .on_frame = [self](std::string_view payload) { self->on_frame(payload); },
      .on_oversized =
          [self](std::size_t bytes) {
            self->dismiss(fmt::format("a frame of {} bytes is over the limit of {}", bytes,
                                      self->stream_->max_incoming_bytes));
          },
      .on_idle = [self] { self->ask_for_turn(); },
      .on_closed =
          [self](const std::string& cause) {
            spdlog::debug("{} left: {}", self->name_, cause);
            self->end();
          },
  });
  watch(Clock::now() + host_.settings.hello_timeout);
}

void Peer::watch(Time deadline) {
  watchdog_.expires_at(deadline);
  watchdog_.async_wait([self = shared_from_this()](const boost::system::error_code& cancelled) {
    if (!cancelled && self->on_end_) self->on_watch();
  });
}

void Peer::on_watch() {
  if (early_hello_) return take_early_hello();
  if (role_ == Role::kHandshaking) return dismiss("no Hello came in time", Retry::kWelcome);
  const ServerSettings& settings = host_.settings;
  const Time now = Clock::now();
  if (awaits_edit()) heard_at_ = now;
  const Time silent_at = heard_at_ + settings.idle_timeout;
  if (now >= silent_at) {
    return dismiss(fmt::format("nothing came for {:g} s", seconds(settings.idle_timeout)),
                   Retry::kWelcome);
  }
  if (!session_) return watch(silent_at);
  if (now >= sent_at_ + settings.heartbeat) {
    // Out of turn, so that a busy server is not taken for a dead one.
    if (const Outgoing beat = stream_->idle() ? session_->heartbeat() : std::nullopt) send(*beat);
    sent_at_ = now;
  }
  watch(std::min(silent_at, sent_at_ + settings.heartbeat));
}

void Peer::on_frame(std::string_view payload) {
  host_.traffic.bytes_received += kFrameHeaderBytes + payload.size();
  heard_at_ = Clock::now();
  wire::ClientMessage message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) {
    return dismiss("a frame is malformed: it is not a ClientMessage");
  }
  if (role_ != Role::kHandshaking || !is_ahead(message)) return handle(message);
  early_hello_ = std::move(message);
  stream_->pause();
  watch(heard_at_ + host_.settings.catch_up_timeout);
}

bool Peer::is_ahead(const wire::ClientMessage& message) const {
  return message.hello().resume().revision().number() > host_.city->world().snapshot->revision();
}

void Peer::take_early_hello() {
  stream_->resume();
  handle(*std::exchange(early_hello_, std::nullopt));
}

void Peer::handle(const wire::ClientMessage& message) {
  const bool is_first = role_ == Role::kHandshaking;
  try {
    if (is_first) {
      if (message.has_editor_hello()) {
        greet_editor(message.editor_hello());
      } else if (!message.has_hello()) {
        throw Error("the first message must be a Hello, or for edits an EditorHello");
      } else if (!greet_walker(message.hello())) {
        return turn_away();
      }
      on_greeted_();
    } else {
      session_ ? session_->receive(message, heard_at_) : edit(message);
    }
    if (!messages_.take(session_ ? cost_of(message) : 1, heard_at_))
      throw Error("messages came faster than the limit of {} a second", kMaxMessageRate);
  } catch (const Unavailable& error) {
    return dismiss(error.what(), Retry::kWelcome);
  } catch (const WrongToken& error) {
    return dismiss(error.what(), Retry::kWithToken);
  } catch (const std::exception& error) {
    return dismiss(error.what());
  }
  ask_for_turn();
  if (is_first) on_watch();
}

/// False if there is no room.
bool Peer::greet_walker(const wire::Hello& hello) {
  check_hello(hello);
  const std::string& token = host_.credentials.walkers.token;
  if (!token.empty() && !is_same_token(hello.token(), token)) {
    throw WrongToken("the access token is {}; give it with --token-file or SIGHTLINE_TOKEN",
                     hello.token().empty() ? "missing" : "wrong");
  }
  if (host_.saturation.fullness() >= 1 || !host_.seats.take()) return false;
  role_ = Role::kWalker;
  city_ = host_.city;
  ++host_.traffic.walkers;
  ++city_->world().clients;
  session_.emplace(city_->world(), hello, [this] { ask_for_turn(); });
  place_.emplace(host_.queue, [this] { return take_turn(); });
  return true;
}

/// A crowd at the door would fill the log, so they are only counted.
void Peer::turn_away() {
  const std::chrono::seconds pause(
      std::lround(std::clamp(2 * host_.saturation.fullness(), 1.0, 10.0)));
  spdlog::debug("{} turned away", name_);
  ++host_.traffic.turned_away;
  say_goodbye(fmt::format("the server is full; try again in {} s", pause.count()), Retry::kWelcome,
              pause);
}

void Peer::require_admin_token() const {
  const std::string& token = host_.credentials.admin_token;
  if (token.empty()) throw Error("edits are off; start the server with --admin-token-file");
  if (!is_same_token(admin_token_, token)) {
    throw Error("the admin token is {}; give it with --token-file or SIGHTLINE_ADMIN_TOKEN",
                admin_token_.empty() ? "missing" : "wrong");
  }
}

void Peer::greet_editor(const wire::EditorHello& hello) {
  check_version(hello.version());
  admin_token_ = hello.token();
  require_admin_token();
  role_ = Role::kEditor;
  crs_ = host_.city->world().snapshot->info().crs;
  stream_->max_incoming_bytes = kMaxEditFrameBytes;
  wire::ServerMessage welcome;
  welcome.mutable_editor_welcome()->set_crs(crs_);
  send(welcome.SerializeAsString());
}

void Peer::edit(const wire::ClientMessage& message) {
  if (!message.has_edit() || awaits_edit() || !stream_->idle())
    throw Error("an editor may send only edits, each after the answer to the last");
  require_admin_token();  // It may have been changed since the Hello.
  role_ = Role::kWaitingEditor;
  const auto answer = [weak = weak_from_this()](const wire::EditResult& result) {
    const auto self = weak.lock();
    if (!self) return;
    self->role_ = Role::kEditor;
    wire::ServerMessage reply;
    *reply.mutable_edit_result() = result;
    self->send(reply.SerializeAsString());
  };
  host_.edit({message.edit(), crs_,
              [answer, here = watchdog_.get_executor()](const wire::EditResult& result) {
                boost::asio::post(here, std::bind_front(answer, result));
              }});
}

void Peer::refresh(const CityShard& city, const IdSet& removed) {
  if (on_end_ && early_hello_ && !is_ahead(*early_hello_)) return take_early_hello();
  if (!session_ || city_ != &city) return;
  session_->refresh(removed, Clock::now());
  ask_for_turn();
}

std::size_t Peer::send(const std::string& payload) {
  const std::size_t bytes = kFrameHeaderBytes + payload.size();
  host_.traffic.bytes_sent += bytes;
  sent_at_ = Clock::now();
  messages_.give(1);  // For its acknowledgement.
  stream_->send(payload);
  return bytes;
}

void Peer::ask_for_turn() {
  if (place_ && stream_->idle()) place_->ask();
}

std::size_t Peer::take_turn() {
  const auto self = shared_from_this();
  try {
    if (!stream_->idle()) return 0;
    const bool may_refine = !city_->world().visibility.is_pressed || host_.queue.is_spare_turn();
    if (const Outgoing message = session_->next_message(Clock::now(), may_refine))
      return send(*message);
    if (session_->has_put_off_detail()) place_->ask_for_spare_time();
  } catch (const Unavailable& error) {
    dismiss(error.what(), Retry::kWelcome);
  } catch (const std::exception& error) {
    dismiss(error.what());
  }
  return 0;
}

void Peer::dismiss(const std::string& reason, Retry retry) {
  spdlog::warn("{} dismissed: {}", name_, printable(reason));
  ++host_.traffic.dismissed;
  say_goodbye(reason, retry);
}

void Peer::say_goodbye(const std::string& reason, Retry retry, Clock::duration pause) {
  wire::ServerMessage message;
  message.mutable_goodbye()->set_reason(reason);
  message.mutable_goodbye()->set_may_retry(retry == Retry::kWelcome);
  message.mutable_goodbye()->set_retry_after_ms(static_cast<std::uint32_t>(milliseconds(pause)));
  message.mutable_goodbye()->set_needs_token(retry == Retry::kWithToken);
  stream_->send(message.SerializeAsString());
  stream_->close();
  end();
}

void Peer::end() {
  if (session_) {
    host_.seats.give_back();
    --host_.traffic.walkers;
    --city_->world().clients;
  }
  session_.reset();
  place_.reset();
  on_greeted_ = {};
  watchdog_.cancel();
  std::exchange(on_end_, {})();
}

}  // namespace sightline
