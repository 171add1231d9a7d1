#pragma once

#include <filesystem>
#include <string>

#include "common/atomic_file.h"
#include "common/digest.h"
#include "server/scene/city_format.h"
#include "server/scene/object_rows.h"

namespace sightline {

/// Writes a .city file. Nothing appears at `path` until commit().
class CityWriter {
 public:
  explicit CityWriter(const std::filesystem::path& path);

  /// Objects get their ids in the order of these calls.
  void add_object(const ObjectRecord& record);
  void add_street(const Path& centre_line);
  void commit(const CityInfo& info);

 private:
  std::filesystem::path path_;
  AtomicFile file_;
  sqlite::Database database_;
  ObjectRows rows_;
  sqlite::Statement insert_street_;
  std::uint32_t next_id_ = 0;
  Digest digest_ = Digest::kOfNothing;
};

}  // namespace sightline
