#include "client/load/fleet.h"

#include <utility>  // Before Asio.

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>

#include <atomic>
#include <ctime>
#include <deque>
#include <future>

#include "common/processor_time.h"
#include "common/statistics.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

/// Clients take turns, so that they do not all step at one instant.
constexpr auto kTurn = 5ms;

/// A step is about a metre, but comes between 10 and 50 times a second.
std::uint8_t turns_between_steps(const Traveller& traveller) {
  return static_cast<std::uint8_t>(
      std::clamp(1 / seconds(kTurn) / traveller.client.speed_m_per_s, 4.0, 20.0));
}

/// The travellers of one thread: every `stride`th, from `first`.
class Squad {
 public:
  Squad(std::span<const Traveller> travellers, const FleetSettings& settings, Observer& observer,
        std::size_t first)
      : travellers_(travellers), settings_(settings), observer_(observer), first_(first) {}

  void run(Time start, const std::atomic<bool>& stop) {
    boost::asio::io_context network(1);
    auto stay = boost::asio::make_work_guard(network);
    std::deque<SimulatedClient> clients;
    std::vector<std::uint8_t> turns_to_wait;  // Apart from the clients, to be quick to go through.
    const double cpu_before = seconds(thread_processor_time());
    const Time end = start + from_seconds(settings_.ramp_s + settings_.duration_s);
    Histogram lateness;
    Time due = start;
    for (std::size_t turn = 0; Clock::now() < end && !stop; ++turn, due += kTurn) {
      network.run_until(due);
      network.poll();
      const Time now = Clock::now();
      lateness.add(milliseconds(now - due));
      // Turns that were missed are not made up, but each client's next step is the longer for
      // it.
      due = std::max(due, now - 40 * kTurn);
      for (std::size_t i = index_of(clients.size());
           i < travellers_.size() && joins_at(i) <= seconds(now - start);
           i = index_of(clients.size())) {
        clients.emplace_back(network, travellers_[i], i, observer_, seconds(end - now), now);
        turns_to_wait.push_back(
            static_cast<std::uint8_t>(clients.size() % turns_between_steps(travellers_[i]) + 1));
      }
      for (std::size_t i = 0; i < clients.size(); ++i) {
        if (--turns_to_wait[i] > 0) continue;
        turns_to_wait[i] = turns_between_steps(travellers_[index_of(i)]);
        clients[i].step(Clock::now());
      }
      if (turn % 100 == 0) count(clients);
    }
    strain = {ratio(seconds(thread_processor_time()) - cpu_before, seconds(Clock::now() - start)),
              lateness.percentile_ms(99)};
    for (SimulatedClient& client : clients) client.leave();
    clients.clear();
    stay.reset();
    network.run_for(200ms);  // To close the connections politely.
  }

  std::size_t index_of(std::size_t member) const { return first_ + member * settings_.threads; }

  // Read while it runs.
  std::atomic<std::size_t> started = 0;
  std::atomic<std::size_t> lagging = 0;
  std::atomic<std::size_t> failed = 0;

  // Read afterwards.
  Strain strain;

 private:
  double joins_at(std::size_t index) const {
    return settings_.ramp_s * ratio(index, travellers_.size());
  }

  void count(const std::deque<SimulatedClient>& clients) {
    started = clients.size();
    lagging = std::ranges::count_if(clients, &SimulatedClient::is_lagging);
    failed = std::ranges::count_if(clients, &SimulatedClient::has_failed);
  }

  std::span<const Traveller> travellers_;
  const FleetSettings& settings_;
  Observer& observer_;
  std::size_t first_;
};

}  // namespace

Strain run_fleet(std::span<const Traveller> travellers, const FleetSettings& settings,
                 Observer& observer) {
  const Time start = Clock::now();
  std::atomic<bool> stop = false;
  std::deque<Squad> squads;
  std::vector<std::future<void>> running;
  running.reserve(settings.threads);
  for (unsigned i = 0; i < settings.threads; ++i) {
    Squad& squad = squads.emplace_back(travellers, settings, observer, i);
    running.push_back(std::async(std::launch::async, [&squad, &stop, start] {
      try {
        squad.run(start, stop);
      } catch (...) {
        stop = true;
        throw;
      }
    }));
  }
  for (std::future<void>& thread : running) {
    while (thread.wait_for(1s) == std::future_status::timeout) {
      FleetProgress progress{seconds(Clock::now() - start)};
      for (const Squad& squad : squads) {
        progress.started += squad.started;
        progress.lagging += squad.lagging;
        progress.failed += squad.failed;
      }
      const bool is_hopeless = progress.failed > 0 && progress.failed == progress.started;
      if (is_hopeless || (settings.on_progress && !settings.on_progress(progress))) stop = true;
    }
    thread.get();
  }
  Strain strain;
  for (const Squad& squad : squads) strain.add(squad.strain);
  return strain;
}

}  // namespace sightline
