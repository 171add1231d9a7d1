#pragma once

#include "server/scene/city_file.h"
#include "server/scene/city_output.h"
#include "server/scene/edit_lock.h"

namespace sightline {

/// A copy of a .city file, to be changed and then put in the place of that file or of another.
class CityCopy {
 public:
  struct Destination {
    std::filesystem::path path;
    /// Those that are there, if the copy lacks them.
    bool discards_edits = false;
  };

  /// Throws Error if `from` is damaged, or a server is editing the destination, or that has edits
  /// which would be lost.
  CityCopy(const std::filesystem::path& from, const Destination& to, bool keeps_groups);

  CityFile& original() { return original_; }
  const std::filesystem::path& draft_path() const { return output_.draft_path(); }
  /// In today's format, and with a transaction begun.
  const sqlite::Database& draft() const { return draft_; }

  void commit() { output_.commit(); }

 private:
  sqlite::Database copy(const std::filesystem::path& from, bool keeps_groups);

  std::unique_ptr<EditLock> lock_;
  CityFile original_;
  CityOutput output_;
  sqlite::Database draft_;
};

}  // namespace sightline
