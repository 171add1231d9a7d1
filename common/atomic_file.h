#pragma once

#include <filesystem>
#include <string_view>

#include "common/file_kind.h"

namespace sightline {

/// A file that appears whole or not at all. Write to draft_path(), then commit(); until then,
/// whatever is at the destination stays as it was. It replaces only an empty file or one of its own
/// kind, whose mode and owner it takes, and it is written through a symbolic link.
class AtomicFile {
 public:
  /// What SIGKILL or a power cut left of earlier attempts. To find them takes a pass over the
  /// folder.
  enum class DeadDrafts { kRemove, kLeave };

  /// Creates the draft beside `destination`. Throws Error if that is not possible, or if the name
  /// or what is there is of another kind.
  AtomicFile(std::filesystem::path destination, FileKind kind,
             DeadDrafts dead_drafts = DeadDrafts::kRemove);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  const std::filesystem::path& draft_path() const { return draft_; }

  void append(std::string_view bytes);

  /// Flushes the draft to disk and renames it over the destination.
  void commit();

  /// Throws as the constructor does, if a file of another kind has come meanwhile. commit() does
  /// this too, unless it was done before: it opens the file, and to close that again drops every
  /// POSIX lock that the process has on it.
  void check_destination();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path name_;
  FileKind kind_;
  std::filesystem::path destination_;
  std::filesystem::path draft_;
  int descriptor_ = -1;
  bool is_checked_ = false;
};

/// Writes a whole file at once, atomically.
void write_file(const std::filesystem::path& path, const FileKind& kind, std::string_view bytes);

/// The file that `path` leads to, which need not exist.
std::filesystem::path behind_links(std::filesystem::path path);

/// With its parents, unless it exists. Throws Error.
void make_folder(const std::filesystem::path& path);

/// Makes a signal that ends the process delete the open drafts first, and a file that outgrows
/// `ulimit -f` an ordinary error.
void discard_drafts_on_faults();

/// The same for SIGINT and SIGTERM, which SDL would otherwise turn into a request to quit.
void discard_drafts_on_interrupt();

}  // namespace sightline
