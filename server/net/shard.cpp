#include "server/net/shard.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>

#include <future>

#include "server/net/city_shard.h"
#include "server/net/listener.h"

namespace sightline {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

Shard::Shard(asio::io_context& network, const ServerSettings& settings, Seats& seats,
             Metrics& metrics, std::function<void(EditRequest)> edit,
             std::function<void(std::exception_ptr)> on_failure)
    : network_(network),
      metrics_(metrics),
      roster_(network, settings, seats, std::move(edit)),
      pulse_(network),
      stay_(network.get_executor()),
      thread_([this, on_failure = std::move(on_failure)] {
        try {
          run();
        } catch (...) {
          on_failure(std::current_exception());
        }
      }) {}

Shard::~Shard() {
  network_.stop();
}

void Shard::run() {
  take_pulse(Clock::now());
  while (!network_.stopped()) {
    network_.poll();
    connections_ = roster_.size();
    // The first handler after a wait counts as a part of it. None takes long.
    const Time idle_from = Clock::now();
    network_.run_one();
    idle_time_ += Clock::now() - idle_from;
  }
}

/// A timer waits in the same line as a message that has come, so it is as late.
void Shard::take_pulse(Time due) {
  constexpr auto kInterval = 50ms;
  // So that one hitch turns nobody away.
  constexpr double kMemorySeconds = 0.5;
  constexpr auto kLongestHitch = 400ms;
  const Time now = Clock::now();
  const double elapsed = std::max(seconds(now - std::exchange(pulse_taken_at_, now)), 1e-3);
  const double weight = std::min(elapsed / kMemorySeconds, 0.25);
  Host& host = roster_.host();
  Saturation& saturation = host.saturation;
  const auto wait =
      std::min<Clock::duration>(now - due + host.queue.take_mean_wait(), kLongestHitch);
  const double busy_share = std::max(1 - seconds(std::exchange(idle_time_, {})) / elapsed, 0.0);
  saturation.busy_share = std::lerp(saturation.busy_share, busy_share, weight);
  saturation.network_wait =
      from_seconds(std::lerp(seconds(saturation.network_wait), seconds(wait), weight));
  saturation.detail_wait = host.queue.longest_spare_wait();
  if (host.city != nullptr) heed_workers(now);
  connections_ = roster_.size();
  const bool is_full = saturation.fullness() >= 1;
  if (is_full_.exchange(is_full) != is_full && is_full && now > warned_at_ + 1min) {
    warned_at_ = now;
    spdlog::warn("a network thread is full, with {} clients, and turns newcomers away",
                 host.traffic.walkers);
  }

  pulse_.expires_at(now + kInterval);
  pulse_.async_wait([this, next = now + kInterval](const error_code&) {
    if (!is_closed_) take_pulse(next);
  });
}

void Shard::heed_workers(Time now) {
  // Fewer keep a thread busy only by taking more than their share.
  constexpr std::size_t kCrowd = 100;
  Host& host = roster_.host();
  World& world = host.city->world();
  const Scheduler& readers = host.city->readers();
  Saturation& saturation = host.saturation;
  saturation.view_wait =
      std::max(world.workers.longest_wait(Urgency::kNow), readers.longest_wait(Urgency::kNow));
  saturation.prefetch_wait =
      host.traffic.walkers > kCrowd ? world.workers.longest_wait(Urgency::kPrefetch) : 0s;
  saturation.other_wait = std::max(world.workers.longest_wait(Urgency::kOptional),
                                   readers.longest_wait(Urgency::kPrefetch));
  world.visibility.is_pressed = host.traffic.walkers > kCrowd &&
                                (saturation.busy_share > 0.5 || world.visibility.is_swamped(now));
  const bool are_workers_behind = std::max(saturation.prefetch_wait, saturation.other_wait) > 100ms;
  // Even a short turn can set the reader to work for longer than a view takes.
  host.queue.spare_share = saturation.view_wait > 50ms ? 0 : are_workers_behind ? 0.1 : 1;
}

void Shard::open(CityShard& city) {
  asio::post(network_, [this, &city] {
    roster_.host().city = &city;
    city.world().visibility.on_computed = std::bind_front(&Metrics::record, &metrics_);
    city.open([this, &city](const IdSet& removed) { roster_.refresh(city, removed); });
  });
}

void Shard::renew(const Credentials& credentials) {
  asio::post(network_, [this, credentials] { roster_.host().credentials = credentials; });
}

void Shard::serve_browsers(const WebEndpoint::Settings& settings) {
  asio::post(network_, [this, settings] {
    web_.emplace(settings, std::bind_front(&Roster::admit, &roster_));
  });
}

void Shard::admit(tcp::socket socket, bool is_browser) {
  error_code error;
  const tcp::endpoint from = socket.remote_endpoint(error);
  tcp::socket own(network_);
  if (!error) own.assign(from.protocol(), socket.release(), error);
  if (error) return;  // It has gone already.
  ++arriving_;
  asio::post(network_, [this, socket = std::move(own), name = to_address(from).to_string(),
                        is_browser]() mutable {
    const std::optional<TlsContext>& tls = roster_.host().credentials.walkers.tls;
    if (is_browser) {
      web_->serve(std::move(socket), tls, std::move(name));
    } else {
      roster_.admit(std::make_shared<FrameStream>(std::move(socket), kMaxClientFrameBytes, tls),
                    name);
    }
    connections_ = roster_.size();
    --arriving_;
  });
}

void Shard::close(CityShard* city, std::string reason, std::function<void()> on_done) {
  asio::post(network_, [this, city, reason = std::move(reason), on_done = std::move(on_done)] {
    if (city == nullptr && web_) web_->close();
    roster_.send_away(city, reason, [this, city, on_done] {
      (city != nullptr ? city : roster_.host().city)->close();
      is_closed_ = is_closed_ || city == nullptr;
      on_done();
    });
  });
}

void Shard::join() {
  stay_.reset();
  thread_.join();
}

std::optional<ShardFigures> Shard::figures() {
  std::packaged_task<ShardFigures()> read([this] {
    const Host& host = roster_.host();
    return ShardFigures::of(*host.city, host.traffic, host.saturation);
  });
  std::future<ShardFigures> answer = read.get_future();
  asio::post(network_, [read = std::move(read)]() mutable { read(); });
  if (answer.wait_for(2s) != std::future_status::ready) return std::nullopt;
  return answer.get();
}

}  // namespace sightline
