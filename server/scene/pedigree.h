// Which edits a .city file accounts for, so that no command replaces it by one that lacks them.
#pragma once

#include <vector>

#include "common/digest.h"
#include "server/scene/sqlite.h"

namespace sightline {

struct Pedigree {
  /// Of the city after each edit in the files that this one was imported over, oldest first.
  std::vector<Digest> inherited;
  /// The same for its own edits.
  std::vector<Digest> own;
  /// Edits that it holds, and that fit nothing in its sources.
  std::size_t unapplied = 0;

  /// It reads little, so a file that is damaged elsewhere still has one.
  static Pedigree of(const sqlite::Database& city);

  std::size_t edit_count() const { return own.size() + unapplied; }
  std::vector<Digest> all() const;
  bool accounts_for(const Pedigree& other) const;

  /// Names the log that replicas share. Edits that were carried over are numbered anew, so they
  /// need a log of their own even if the sources, and so `first`, have not changed.
  Digest log_name(Digest first) const;

  /// Notes in a draft that it has taken over all these.
  void hand_down_to(const sqlite::Database& draft) const;
};

}  // namespace sightline
