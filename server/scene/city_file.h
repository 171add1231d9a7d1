#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/detail.h"
#include "common/digest.h"
#include "common/mesh.h"
#include "server/scene/city_format.h"
#include "server/scene/scene.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// Reads a .city file, from one thread at a time. A missing, foreign, truncated, damaged or newer
/// file gives an Error that says which it is.
class CityFile {
 public:
  explicit CityFile(const std::filesystem::path& path);
  CityFile(const CityFile&) = delete;
  CityFile& operator=(const CityFile&) = delete;

  const CityInfo& info() const { return info_; }
  Scene load_scene() const;
  std::vector<Path> load_streets() const;

  /// A digest of the city as it was written, and then one for each edit.
  std::vector<Digest> load_history() const;

  /// While it lasts the file cannot be edited, so several loads agree.
  sqlite::Transaction hold() const { return sqlite::Transaction(database_); }

  std::string name(ObjectId id);
  /// As it is sent; see common/mesh_codec.h.
  std::string encoded_mesh(ObjectId id, Level level = Level::kFull);
  Mesh mesh(ObjectId id, Level level = Level::kFull);

 private:
  [[noreturn]] void fail(std::string_view damage) const;
  template <typename Decode>
  auto decoded(Decode decode, std::string_view bytes) const;
  std::vector<Object> load_objects() const;

  std::string path_;
  sqlite::Database database_;
  sqlite::Statement select_name_;
  sqlite::Statement select_mesh_;
  CityInfo info_;
  /// It has no levels, terrain or edits, and is otherwise the same.
  bool is_version_1_ = true;
};

}  // namespace sightline
