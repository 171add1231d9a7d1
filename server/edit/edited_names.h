// Which objects of a city were imported, and which came from edits. They themselves do not say.
#pragma once

#include <map>

#include "server/scene/city_file.h"

namespace sightline {

/// What the requests of a file's edits say of the names in them.
struct EditedNames {
  struct Past {
    /// It was in use before the first edit that names it.
    bool is_imported = true;
    /// An edit has given it to a new object.
    bool was_added = false;
  };

  std::map<std::string, Past> names;
  /// False if an earlier release compacted the file, and emptied requests without a note of these.
  bool is_complete = true;

  static EditedNames of(const sqlite::Database& city);

  /// For compaction, before it empties the requests.
  void note_in(const sqlite::Database& draft) const;
};

/// Where those are not complete: imported objects come first, and there are at least so many.
std::size_t surely_imported(const CityFile& file, const Scene& scene);

/// How many objects were imported, or fewer. Any later one is a copy, or is taken to have been
/// added.
std::size_t imported_count(CityFile& file, const Scene& scene);

}  // namespace sightline
