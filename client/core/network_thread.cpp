#include "client/core/network_thread.h"

#include <utility>  // Before Asio.

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace sightline {

namespace asio = boost::asio;

struct NetworkThread::Shared {
  explicit Shared(const ConnectionSettings& settings)
      : connection(std::in_place, network, settings,
                   [this](Update update) { put(std::move(update)); }),
        thread([this] {
          const auto stay = asio::make_work_guard(network);
          network.run();
        }) {}

  void put(Update update) {
    const std::scoped_lock lock(mutex);
    updates.push_back(std::move(update));
    arrived.notify_one();
  }

  std::mutex mutex;
  std::condition_variable arrived;
  std::deque<Update> updates;
  asio::io_context network{1};
  std::optional<Connection> connection;
  std::jthread thread;  // Last, so that it ends before the rest.
};

NetworkThread::NetworkThread(const ConnectionSettings& settings)
    : shared_(std::make_unique<Shared>(settings)) {}

NetworkThread::~NetworkThread() {
  // Closing lets go of all that waits; only a peer that lingers is cut short.
  asio::post(shared_->network, [&shared = *shared_] {
    shared.connection.reset();
    asio::post(shared.network, [&shared] { shared.network.stop(); });
  });
}

void NetworkThread::send(const Request& request) {
  asio::post(shared_->network,
             [&connection = shared_->connection, request] { connection->send(request); });
}

std::optional<Update> NetworkThread::take(Clock::duration patience) {
  std::unique_lock lock(shared_->mutex);
  if (!shared_->arrived.wait_for(lock, patience, [&] { return !shared_->updates.empty(); }))
    return std::nullopt;
  Update update = std::move(shared_->updates.front());
  shared_->updates.pop_front();
  return update;
}

}  // namespace sightline
