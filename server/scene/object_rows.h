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
  /// The sealed surfaces and the chains of walls that it is a part of. An occluder that was found
  /// in one holds only for as long as all of it stands.
  std::vector<std::uint32_t> shells;
  /// What its source says of it, as a JSON object; or empty.
  std::string attributes;
};

/// Puts objects into the tables of a .city file.
class ObjectRows {
 public:
  explicit ObjectRows(const sqlite::Database& database);

  void insert(ObjectId id, const ObjectRecord& record);

 private:
  const sqlite::Database& database_;
  sqlite::Statement insert_object_;
  sqlite::Statement insert_mesh_;
  sqlite::Statement insert_level_;
  sqlite::Statement insert_prism_;
  sqlite::Statement insert_shell_;
  /// Made when it is first needed, as a file of version 2 has no such table.
  std::optional<sqlite::Statement> insert_attributes_;
};

/// Empty if it has none.
std::string attributes_in(const sqlite::Database& database, ObjectId id);

}  // namespace sightline
