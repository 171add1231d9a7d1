#pragma once

#include <filesystem>
#include <functional>

#include "common/digest.h"
#include "common/geometry/detail.h"
#include "server/scene/edit_lock.h"
#include "server/scene/group_rows.h"
#include "server/scene/object_rows.h"

namespace sightline {

/// Changes a .city file in place, from one thread at a time. An object is never altered or deleted:
/// it is marked as removed, and new ones get new ids. So whatever a reader or a client knows of an
/// id stays true.
class CityEditor {
 public:
  /// A draft is nobody else's, and is thrown away if the process dies.
  enum class Target { kCity, kDraft };

  /// Throws Error if the file cannot be written, or has another editor.
  explicit CityEditor(const std::filesystem::path& path, Target target = Target::kCity);

  const sqlite::Database& database() const { return database_; }

  /// Changes are on disk when it has been given to commit(). If the process dies first, none is.
  sqlite::Transaction begin();

  /// Throws sqlite::Locked if others read the file for two seconds with hardly a pause. Meanwhile
  /// it keeps no reader out for more than a few hundredths of a second.
  void commit(sqlite::Transaction transaction);

  /// These two leave out what has been removed.
  IdSet named(std::string_view name);
  IdSet in_shell(std::uint32_t shell);

  ObjectRecord record(ObjectId id, const Object& object);

  /// As ObjectRows::insert().
  Object add(ObjectId id, const ObjectRecord& record);
  void remove(ObjectId id);

  /// Of an object or a group. Empty if it is missing.
  std::string encoded_mesh(ObjectId id, Level level);
  /// As find_texture_level().
  std::optional<std::string> texture_level(ObjectId texture, Lod lod) const;

  /// A file from before version 4 has none, and gets none by an edit.
  bool has_groups() const;
  bool has_roofscapes() const { return sightline::has_roofscapes(database_); }
  /// As insert_group().
  Object add(ObjectId id, const GroupRecord& record);
  void remove_group(ObjectId id, std::uint64_t edit);

  /// Edits are numbered from 1, and kept as they were asked for.
  void log(std::uint64_t number, Digest digest, std::string_view request);
  std::string request(std::uint64_t number);

 private:
  void write(std::function<void()> change);

  std::unique_ptr<EditLock> lock_;
  sqlite::Database database_;
  /// From begin() on.
  std::optional<ObjectRows> rows_;
  sqlite::Statement select_mesh_;
  /// Since begin(), so that they can be made again.
  std::vector<std::function<void()>> changes_;
};

}  // namespace sightline
