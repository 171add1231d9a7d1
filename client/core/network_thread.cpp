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

namespace {

/// Roughly. A mesh takes twice what it will on a graphics card. In what is not a mesh, an id may
/// take a bit on the wire and four bytes here.
std::uint64_t memory_of(const Update& update) {
  const bool is_packed =
      update.as<Deliveries>() == nullptr && update.as<std::monostate>() == nullptr;
  std::uint64_t bytes = sizeof update + (is_packed ? 32 : 1) * update.bytes;
  if (const auto* deliveries = update.as<Deliveries>()) {
    for (const Delivery& delivery : *deliveries)
      bytes += sizeof delivery + 2 * std::uint64_t{delivery.cost};
  }
  if (const auto* levels = update.as<TextureLevels>()) {
    for (const TextureLevel& level : *levels) bytes += texture_cost(level.size);
  }
  return bytes;
}

}  // namespace

struct NetworkThread::Shared {
  explicit Shared(const ConnectionSettings& settings)
      : queue_bytes(settings.queue_bytes),
        connection(std::in_place, network, settings,
                   [this](Update update) { put(std::move(update)); }),
        thread([this] {
          const auto stay = asio::make_work_guard(network);
          network.run();
        }) {}

  /// While too much waits to be taken, the socket is not read, so no server can flood the memory.
  void put(Update update) {
    const std::uint64_t bytes = share_of(update);
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return waiting_bytes + bytes <= queue_bytes || is_closing; });
    if (is_closing) return;
    waiting_bytes += bytes;
    updates.push_back(std::move(update));
    changed.notify_all();
  }

  /// One that is larger than the queue goes through alone.
  std::uint64_t share_of(const Update& update) const {
    return std::min(memory_of(update), queue_bytes);
  }

  std::uint64_t queue_bytes;
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Update> updates;
  std::uint64_t waiting_bytes = 0;
  bool is_closing = false;
  asio::io_context network{1};
  std::optional<Connection> connection;
  std::jthread thread;  // Last, so that it ends before the rest.
};

NetworkThread::NetworkThread(const ConnectionSettings& settings)
    : shared_(std::make_unique<Shared>(settings)) {}

NetworkThread::~NetworkThread() {
  const std::scoped_lock lock(shared_->mutex);
  shared_->is_closing = true;
  shared_->changed.notify_all();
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
  if (!shared_->changed.wait_for(lock, patience, [&] { return !shared_->updates.empty(); }))
    return std::nullopt;
  Update update = std::move(shared_->updates.front());
  shared_->updates.pop_front();
  shared_->waiting_bytes -= shared_->share_of(update);
  shared_->changed.notify_all();
  return update;
}

std::uint64_t NetworkThread::waiting_bytes() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->waiting_bytes;
}

}  // namespace sightline
