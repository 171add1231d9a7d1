#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "common/digest.h"

namespace sightline {

/// What has become of a .city file since it was opened.
struct FileStatus {
  enum class Kind {
    kSound,
    /// Its name is gone, or is another file's. What is open can still be read, but an edit to it
    /// would be lost.
    kUnlinked,
    /// It was cut short or written over, so nothing that is read from it can be trusted.
    kBroken,
  };

  Kind kind = Kind::kSound;
  /// One line for the operator; empty if it is sound.
  std::string trouble;
};

/// Notices what others do to the file of a running server. Any thread may use it.
class FileWatch {
 public:
  /// Make it before the file is opened, so that no change can come unseen in between.
  explicit FileWatch(std::filesystem::path path);

  /// The file must have this history, or one that goes on from it.
  void expect(std::vector<Digest> history);

  /// One system call, unless the file has been written to.
  FileStatus status();

 private:
  struct Stamp {
    std::pair<std::uint64_t, std::uint64_t> device_and_inode;
    std::int64_t bytes = 0;
    std::pair<std::int64_t, std::int64_t> written;

    bool operator==(const Stamp&) const = default;
  };

  std::optional<Stamp> stamp() const;
  FileStatus examine() const;

  const std::filesystem::path path_;
  std::mutex mutex_;
  std::vector<Digest> history_;
  /// The file as it was when `status_` was found.
  Stamp examined_;
  FileStatus status_;
};

}  // namespace sightline
