#pragma once

#include <filesystem>
#include <string_view>

namespace sightline {

/// A file that appears whole or not at all. Write to draft_path(), then commit(); until then,
/// whatever is at the destination stays as it was.
class AtomicFile {
 public:
  /// What SIGKILL or a power cut left of earlier attempts. To find them takes a pass over the
  /// folder.
  enum class DeadDrafts { kRemove, kLeave };

  /// Creates the draft beside `destination`. Throws Error if that is not possible.
  explicit AtomicFile(std::filesystem::path destination,
                      DeadDrafts dead_drafts = DeadDrafts::kRemove);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  const std::filesystem::path& draft_path() const { return draft_; }

  void append(std::string_view bytes);

  /// Flushes the draft to disk and renames it over the destination.
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path destination_;
  std::filesystem::path draft_;
  int descriptor_ = -1;
};

/// Writes a whole file at once, atomically.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// With its parents, unless it exists. Throws Error.
void make_folder(const std::filesystem::path& path);

/// Makes a signal that ends the process delete the open drafts first, and a file that outgrows
/// `ulimit -f` an ordinary error.
void discard_drafts_on_faults();

/// The same for SIGINT and SIGTERM, which SDL would otherwise turn into a request to quit.
void discard_drafts_on_interrupt();

}  // namespace sightline
