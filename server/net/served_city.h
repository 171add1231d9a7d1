#pragma once

#include "server/net/city_shard.h"

#include <boost/asio/steady_timer.hpp>

#include <atomic>
#include <deque>

#include "proto/wire.h"
#include "server/net/served_file.h"
#include "server/net/server.h"
#include "server/places/directory.h"

namespace sightline {

class BackgroundSampler;
class Editor;

/// What the network threads share of a city, and the threads that work for it: the workers, the
/// reader, the editor, and the sampler if there is one.
///
/// From open() to close() it belongs to the thread that runs `control`. Making and destroying it
/// take seconds, and may be done on any other.
class ServedCity {
 public:
  /// It has a shard for each of the `networks`.
  ServedCity(boost::asio::io_context& control, std::deque<boost::asio::io_context>& networks,
             const std::filesystem::path& path, const ServerSettings& settings);
  ~ServedCity();

  /// Once each shard's thread has been told to open that, and to close it.
  void open();
  void close();

  CityShard& shard(std::size_t index) { return shards_[index]; }
  const std::shared_ptr<ServedFile>& file() const { return file_; }
  /// A connection for the control thread, which may outlive this. Null if there are no edits.
  const std::shared_ptr<const CityFile>& names() const { return names_; }
  /// When it was loaded.
  std::size_t object_count() const { return object_count_; }

  /// If the settings have an admin token. `answer` is called on the control thread, once every
  /// shard has been told of the change.
  void edit(std::string request, std::function<void(const wire::EditResult&)> answer);

  /// Edits are refused from now on. To destroy the result, on any thread, finishes the one under
  /// way and lets go of the file.
  std::shared_ptr<Editor> give_up_editor() { return std::move(editor_); }

 private:
  friend class CityShard;

  /// The memory for a cache. Several shards have half of it between them, and divide the rest.
  struct Budget {
    Budget(std::size_t bytes, std::size_t shards)
        : shared(shards > 1 ? bytes / 2 : 0), each((bytes - shared) / shards) {}

    std::size_t shared;
    std::size_t each;
  };

  bool offers_instant() const;
  PvsService::Compute compute_in(const std::shared_ptr<const Snapshot>& snapshot) const;
  PvsService::StillHolds check_in(const std::shared_ptr<const Snapshot>& snapshot) const;
  void publish(const std::shared_ptr<const Snapshot>& snapshot);
  void refresh_samples(Clock::duration interval);

  boost::asio::io_context& control_;
  const ServerSettings& settings_;
  /// Shared with the tasks that are on their way to `control_`, which may arrive after this has
  /// gone.
  const std::shared_ptr<bool> is_open_ = std::make_shared<bool>(false);
  std::shared_ptr<ServedFile> file_;
  std::unique_ptr<BackgroundSampler> sampler_;
  /// Until the shards take it.
  std::shared_ptr<const Snapshot> loaded_;
  std::size_t object_count_ = loaded_->scene().all_ids().size();
  std::shared_ptr<const CityFile> names_;
  Directory places_;
  std::atomic_flag is_indexing_;
  Budget piece_budget_;
  Budget set_budget_;
  PieceMaker piece_maker_;
  PvsService::Shared shared_sets_{set_budget_.shared};
  std::deque<CityShard> shards_;
  boost::asio::steady_timer refresh_timer_;
  // Last, so that their threads end before the rest.
  std::shared_ptr<Editor> editor_;
  WorkerPool worker_pool_;
  WorkerPool reader_pool_{1};
};

}  // namespace sightline
