#pragma once

#include <filesystem>
#include <string>

#include "common/atomic_file.h"
#include "server/scene/city_format.h"
#include "server/scene/object.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// An object with all that a file holds about it.
struct ObjectRecord {
  std::string name;
  Object object;
  std::string encoded_mesh;
  std::string encoded_coarse_mesh;
};

/// Writes a .city file. Nothing appears at `path` until commit().
class CityWriter {
 public:
  explicit CityWriter(const std::filesystem::path& path);

  /// Objects get their ids in the order of these calls.
  void add_object(const ObjectRecord& record);
  void add_street(const Path& centre_line);
  void commit(const CityInfo& info);

 private:
  AtomicFile file_;
  sqlite::Database database_;
  sqlite::Statement insert_object_;
  sqlite::Statement insert_mesh_;
  sqlite::Statement insert_level_;
  sqlite::Statement insert_prism_;
  sqlite::Statement insert_street_;
  std::int64_t next_id_ = 0;
};

}  // namespace sightline
