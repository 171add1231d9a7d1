#include "server/net/roster.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>

namespace sightline {

namespace asio = boost::asio;
using boost::system::error_code;
using namespace std::chrono_literals;

struct Roster::Departure {
  const CityShard* city;
  std::string reason;
  std::function<void()> on_done;
  asio::steady_timer timer;
  Time deadline = Clock::now() + 10s;
};

Roster::Roster(asio::io_context& network, const ServerSettings& settings, Seats& seats,
               std::function<void(EditRequest)> edit)
    : network_(network),
      host_{settings,
            settings.credentials,
            std::move(edit),
            seats,
            {settings.link_bytes_per_s / settings.network_threads, [this] { serve_turns_soon(); }}},
      turn_timer_(network) {}

void Roster::serve_turns_soon() {
  if (std::exchange(is_serving_soon_, true)) return;
  asio::post(network_, [this] {
    const std::optional<Time> again = host_.queue.serve();
    is_serving_soon_ = false;
    if (!again) return;
    if (*again <= Clock::now()) return serve_turns_soon();
    turn_timer_.expires_at(*again);
    turn_timer_.async_wait([this](const error_code& cancelled) {
      if (!cancelled) serve_turns_soon();
    });
  });
}

void Roster::admit(std::shared_ptr<FrameChannel> channel, const std::string& name) {
  if (handshaking_.size() * host_.settings.network_threads >= host_.settings.max_handshakes) {
    std::shared_ptr(handshaking_.front())
        ->dismiss("no Hello came, and others are waiting", Peer::Retry::kWelcome);
  }
  spdlog::debug("{} joined", name);
  const auto peer = std::make_shared<Peer>(network_, std::move(channel), host_, name);
  const auto entry = handshaking_.insert(handshaking_.end(), peer);
  ++host_.traffic.handshakes;
  peer->start(
      [this, entry] {
        greeted_.splice(greeted_.end(), handshaking_, entry);
        host_.traffic.handshakes = handshaking_.size();
      },
      [this, entry] {
        ((*entry)->is_handshaking() ? handshaking_ : greeted_).erase(entry);
        host_.traffic.handshakes = handshaking_.size();
        if (greeted_.empty()) turn_timer_.cancel();
      });
}

/// A copy, as whatever is done to a peer may end it.
std::vector<std::shared_ptr<Peer>> Roster::all() const {
  std::vector peers(greeted_.begin(), greeted_.end());
  peers.insert(peers.end(), handshaking_.begin(), handshaking_.end());
  return peers;
}

void Roster::refresh(const CityShard& city, const IdSet& removed) {
  for (const auto& peer : all()) peer->refresh(city, removed);
}

void Roster::send_away(const CityShard* city, std::string reason, std::function<void()> on_done) {
  send_some_away(std::make_shared<Departure>(
      Departure{city, std::move(reason), std::move(on_done), asio::steady_timer(network_)}));
}

void Roster::send_some_away(const std::shared_ptr<Departure>& departure) {
  const std::size_t each_time = std::max(20 / host_.settings.network_threads, 1U);
  const bool is_late = Clock::now() > departure->deadline;
  std::size_t sent = 0;
  bool is_done = true;
  for (const auto& peer : all()) {
    if (departure->city != nullptr && peer->city() != departure->city) continue;
    if (is_late || (!peer->awaits_edit() && sent++ < each_time)) {
      peer->say_goodbye(departure->reason, Peer::Retry::kWelcome);
    } else {
      is_done = false;
    }
  }
  if (is_done) return departure->on_done();
  departure->timer.expires_after(10ms);
  departure->timer.async_wait([this, departure](const error_code&) { send_some_away(departure); });
}

}  // namespace sightline
