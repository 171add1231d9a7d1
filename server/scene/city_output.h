// How a new .city file takes the place of an old one, and loses none of its edits.
#pragma once

#include <functional>

#include "common/atomic_file.h"
#include "server/scene/pedigree.h"

namespace sightline {

/// What is to become of the edits in the file that is replaced. Unless one of these sees to them,
/// it is not replaced.
struct OldEdits {
  /// The user has said that they may be lost.
  bool are_discarded = false;
  /// Those that the new file has already.
  Pedigree kept;
  /// Brings them into the finished draft, or throws Error.
  std::function<void(const Pedigree& old, const std::filesystem::path& draft)> carry;
};

class CityOutput {
 public:
  /// Throws Error if it is clear already that commit() would.
  CityOutput(const std::filesystem::path& path, OldEdits old_edits);

  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& draft_path() const { return file_.draft_path(); }

  /// A server may have edited the old file meanwhile. From the last look at its edits until it has
  /// been replaced, none can be added.
  void commit();

 private:
  /// Nothing if there is no city whose edits matter.
  std::optional<sqlite::Database> open_old() const;
  /// Throws Error if its edits would be lost.
  Pedigree look_at(const sqlite::Database& old, bool shuts_out_edits) const;

  std::filesystem::path path_;
  OldEdits old_edits_;
  AtomicFile file_;
};

}  // namespace sightline
