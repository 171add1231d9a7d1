#pragma once

#include <string>
#include <vector>

#include "common/id_set.h"
#include "server/scene/object.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// An object with all that a file holds about it.
struct ObjectRecord {
  std::string name;
  Object object;
  std::string encoded_mesh;
  std::string encoded_coarse_mesh;
  /// The sealed surfaces that it is a part of. An occluder that was found inside one holds only for
  /// as long as all of it stands.
  std::vector<std::uint32_t> shells;
};

/// Puts objects into the tables of a .city file.
class ObjectRows {
 public:
  explicit ObjectRows(const sqlite::Database& database);

  void insert(ObjectId id, const ObjectRecord& record);

 private:
  sqlite::Statement insert_object_;
  sqlite::Statement insert_mesh_;
  sqlite::Statement insert_level_;
  sqlite::Statement insert_prism_;
  sqlite::Statement insert_shell_;
};

}  // namespace sightline
