#pragma once

#include <utility>  // Before Asio.

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "proto/wire.h"
#include "server/net/served_file.h"
#include "server/net/server.h"
#include "server/net/worker_pool.h"
#include "server/places/directory.h"
#include "server/streaming/world.h"

namespace sightline {

class BackgroundSampler;
class Editor;

/// The world that sessions share, and the threads that work for it: the workers, the reader, the
/// editor, and the sampler if there is one.
///
/// From open() to close() it belongs to the thread that runs `network`. Making and destroying it
/// take seconds, and may be done on any other.
class ServedCity {
 public:
  ServedCity(boost::asio::io_context& network, const std::filesystem::path& path,
             const ServerSettings& settings);
  ~ServedCity();

  /// `on_change` is called when sessions should ask for their sets again, with what has been
  /// removed.
  void open(std::function<void(const IdSet&)> on_change);

  /// When no session is left. It then gives `network` no more work.
  void close();

  World& world() { return world_; }
  const std::shared_ptr<ServedFile>& file() const { return file_; }
  const Scheduler& readers() const { return readers_; }

  /// Only if the settings have an admin token. `answer` is called later, after the change is out.
  void edit(std::string request, std::function<void(const wire::EditResult&)> answer);

  /// Edits are refused from now on. To destroy the result, on any thread, finishes the one under
  /// way and lets go of the file.
  std::shared_ptr<Editor> give_up_editor() { return std::move(editor_); }

 private:
  void post_home(Scheduler::Task task);
  Scheduler::Threads threads_of(WorkerPool& pool, unsigned count);
  PvsService::Compute compute_in(const std::shared_ptr<const Snapshot>& snapshot) const;
  void swap_in(const std::shared_ptr<const Snapshot>& snapshot);
  void refresh_samples(Clock::duration interval);

  boost::asio::io_context& network_;
  const ServerSettings& settings_;
  std::function<void(const IdSet&)> on_change_;
  /// Shared with the tasks that are on their way home, which may arrive after this has gone.
  const std::shared_ptr<bool> is_open_ = std::make_shared<bool>(false);
  std::shared_ptr<ServedFile> file_;
  std::unique_ptr<BackgroundSampler> sampler_;
  Scheduler workers_;
  Scheduler readers_;
  /// Until the world takes it.
  std::shared_ptr<const Snapshot> loaded_;
  Directory places_;
  PieceStore pieces_;
  PvsService visibility_;
  World world_;
  boost::asio::steady_timer refresh_timer_;
  // Last, so that their threads end before the rest.
  std::shared_ptr<Editor> editor_;
  WorkerPool worker_pool_;
  WorkerPool reader_pool_{1};
};

}  // namespace sightline
