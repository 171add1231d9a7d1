#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "server/edit/edit_transaction.h"
#include "server/edit/shared_log.h"
#include "server/scene/file_watch.h"

namespace sightline {

/// Carries out edits one at a time on a thread of its own, and follows those of other replicas.
///
///     check it in a draft -> append it to the shared log -> commit the file -> publish -> answer
///
/// So the log holds only edits that work, and one that has been answered is on disk.
class Editor {
 public:
  /// Both are called on the editor's thread.
  using Publish = std::function<void(std::shared_ptr<const Snapshot>)>;
  using Answer = std::function<void(wire::EditResult)>;

  /// `snapshot` is that of the file at `path`, and `watch` must outlive this. With `redis`, it
  /// catches up before it returns, if it can.
  Editor(const std::filesystem::path& path, FileWatch& watch,
         std::shared_ptr<const Snapshot> snapshot, const std::optional<RedisUrl>& redis);

  /// Only before start().
  const std::shared_ptr<const Snapshot>& first_snapshot() const { return snapshot_; }
  void start(Publish publish);

  /// `request` is a serialised wire::Edit. If the editor is destroyed first, it is refused.
  void submit(std::string request, Answer answer);

 private:
  void work(const std::stop_token& stop);
  wire::EditResult carry_out(const std::string& request);
  void commit(EditTransaction transaction);
  void require_sound_file();
  void follow();
  void catch_up();
  void report();
  void restore_log();

  CityEditor file_;
  FileWatch& watch_;
  std::shared_ptr<const Snapshot> snapshot_;
  /// As the log knows this replica, and the revision that it was last told of.
  std::string name_;
  std::optional<std::uint64_t> reported_;
  Publish publish_;
  std::optional<SharedLog> log_;
  /// Why the log could not be followed last time; empty if it could.
  std::string trouble_;
  Time restored_at_;

  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::deque<std::pair<std::string, Answer>> waiting_;
  std::jthread thread_;  // Last, so that it ends before the rest.
};

}  // namespace sightline
