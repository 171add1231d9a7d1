#pragma once

#include <atomic>
#include <mutex>
#include <set>

#include "server/scene/damage.h"
#include "server/scene/file_watch.h"
#include "server/streaming/cache/ready_piece.h"

namespace sightline {

/// This server cannot go on with a client, through no fault of the client's. Another might.
class Unavailable : public Error {
 public:
  using Error::Error;
};

/// A server's .city file. No mesh leaves it unchecked, and one that is damaged is logged and
/// replaced.
class ServedFile {
 public:
  /// Throws Error if it cannot be opened.
  explicit ServedFile(const std::filesystem::path& path);

  /// Call it once, before anything else.
  std::shared_ptr<const Snapshot> load(const EngineSettings& engine);

  // Any thread may use the rest.

  /// As ReadMeshes. It waits for as long as the file is locked, and throws Unavailable if it is
  /// broken.
  std::vector<StoredMesh> read(const Snapshot& city, std::span<const MeshKey> keys,
                               const Checkpoint& checkpoint);

  FileWatch& watch() { return watch_; }

  /// As the watch has it, except that a file which has been locked for some seconds counts as
  /// broken. Each change is logged.
  FileStatus status();

  /// How many objects have been found damaged.
  std::size_t damaged_count() const { return damaged_count_; }

 private:
  std::vector<StoredMesh> try_to_read(const Snapshot& city, std::span<const MeshKey> keys);
  StoredMesh checked(const Snapshot& city, MeshKey key, MeshRow row);
  void log_damage(ObjectId id, const std::string& damage);
  StoredMesh replace(const Snapshot& city, MeshKey key);
  FileStatus logged(FileStatus status);

  std::string name_;
  FileWatch watch_;
  /// For the next two.
  std::mutex reading_;
  CityFile file_;
  std::set<ObjectId> damaged_;
  std::atomic<std::size_t> damaged_count_ = 0;
  /// Of the reads that have met a lock since the last that did not.
  std::atomic<Time> first_locked_ = Time::max();
  std::atomic<Time> last_locked_ = Time{};
  std::atomic<FileStatus::Kind> logged_ = FileStatus::Kind::kSound;
};

}  // namespace sightline
