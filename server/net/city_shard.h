#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/io_context.hpp>

#include "server/net/worker_pool.h"
#include "server/streaming/world.h"

namespace sightline {

class ServedCity;

/// One network thread's view of a ServedCity: the World of its sessions, with queues and caches of
/// its own. From open() to close() it belongs to the thread that runs `network`.
class CityShard {
 public:
  /// It is one of `count`, which share the city's workers and memory equally.
  CityShard(boost::asio::io_context& network, ServedCity& city,
            std::shared_ptr<const Snapshot> snapshot, unsigned count);

  /// `on_change` is called when sessions should ask for their sets again, with what has been
  /// removed.
  void open(std::function<void(const IdSet&)> on_change);

  /// When no session is left. It then gives `network` no more work.
  void close();

  World& world() { return world_; }
  const Scheduler& readers() const { return readers_; }

  // Any thread may call these two.

  void swap_in(std::shared_ptr<const Snapshot> snapshot);
  /// The sampled sets have improved.
  void take_samples(double pixel_error);

 private:
  /// Has the workers get ready for searches. One shard does it for all.
  void index_places();
  void post_home(Scheduler::Task task);
  Scheduler::Threads threads_of(WorkerPool& pool, unsigned count);

  boost::asio::io_context& network_;
  ServedCity& city_;
  std::function<void(const IdSet&)> on_change_;
  /// Shared with the tasks that are on their way home, which may arrive after this has gone.
  const std::shared_ptr<bool> is_open_ = std::make_shared<bool>(false);
  Scheduler workers_;
  Scheduler readers_;
  PieceStore pieces_;
  PvsService visibility_;
  World world_;
  std::optional<Future<bool>> indexing_;
};

}  // namespace sightline
