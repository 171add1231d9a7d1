#pragma once

#include "server/net/roster.h"

#include <boost/asio/executor_work_guard.hpp>

#include <thread>

#include "server/net/metrics.h"
#include "server/web/web_endpoint.h"

namespace sightline {

/// One network thread, and the connections that it serves. Shards share nothing that changes but
/// the count of seats, so a session needs no lock.
///
/// Its functions are for the control thread. They post their work to the shard, in order.
class Shard {
 public:
  /// `edit` is as in Host. `on_failure` gets what no connection can be blamed for. The shard has
  /// then stopped.
  Shard(boost::asio::io_context& network, const ServerSettings& settings, Seats& seats,
        Metrics& metrics, std::function<void(EditRequest)> edit,
        std::function<void(std::exception_ptr)> on_failure);
  ~Shard();
  Shard(const Shard&) = delete;
  Shard& operator=(const Shard&) = delete;

  /// Newcomers get this city from now on.
  void open(CityShard& city);
  void renew(const Credentials& credentials);
  void serve_browsers(const WebEndpoint::Settings& settings);

  void admit(boost::asio::ip::tcp::socket socket, bool is_browser);

  /// Sends away those in `city` as Roster::send_away() does, and closes it. With null, it sends
  /// everyone away and takes no more. `on_done` is called on the shard's thread.
  void close(CityShard* city, std::string reason, std::function<void()> on_done);

  /// After close(nullptr), waits for the last goodbye.
  void join();

  /// Any thread may call these. The first says nothing if the shard is stuck.
  std::optional<ShardFigures> figures();
  /// With those that are on their way to it, a moment ago.
  std::size_t connections() const { return connections_ + arriving_; }
  bool is_full() const { return is_full_; }

 private:
  void run();
  void take_pulse(Time due);
  void heed_workers(Time now);

  boost::asio::io_context& network_;
  Metrics& metrics_;
  Roster roster_;
  std::optional<WebEndpoint> web_;
  boost::asio::steady_timer pulse_;
  Time pulse_taken_at_ = Clock::now();
  /// Since then.
  Clock::duration idle_time_{};
  Time warned_at_ = Time::min();
  bool is_closed_ = false;
  std::atomic<std::size_t> connections_ = 0;
  std::atomic<std::size_t> arriving_ = 0;
  std::atomic<bool> is_full_ = false;
  boost::asio::executor_work_guard<boost::asio::io_context::executor_type> stay_;
  std::jthread thread_;
};

}  // namespace sightline
