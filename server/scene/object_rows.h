#pragma once

#include <string>
#include <vector>

#include "common/id_set.h"
#include "server/model/object.h"
#include "server/scene/texture_rows.h"

namespace sightline {

constexpr std::size_t kMaxAttributeBytes = 65'536;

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
  /// As encode_skin() gives it; empty unless `object` has a skin, and is not dense.
  std::string encoded_skin;
  /// One for each side; or none, if the sides name textures that the file has.
  TextureRecords textures;
};

/// Puts objects into the tables of a .city file.
class ObjectRows {
 public:
  explicit ObjectRows(const sqlite::Database& database);

  /// Returns the object as the file has it, with the ids of its textures.
  Object insert(ObjectId id, const ObjectRecord& record);

 private:
  sqlite::Statement insert_object_;
  sqlite::Statement insert_mesh_;
  sqlite::Statement insert_level_;
  sqlite::Statement insert_prism_;
  sqlite::Statement insert_shell_;
  sqlite::Statement insert_attributes_;
  sqlite::Statement insert_facades_;
  TextureWriter textures_;
};

/// Empty if it has none.
std::string attributes_in(const sqlite::Database& database, ObjectId id);

/// Those that any object has, in order.
std::vector<std::string> attribute_names_in(const sqlite::Database& database);

}  // namespace sightline
