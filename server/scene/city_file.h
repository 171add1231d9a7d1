#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/digest.h"
#include "common/geometry/detail.h"
#include "common/geometry/mesh.h"
#include "server/model/scene.h"
#include "server/scene/city_format.h"
#include "server/scene/sqlite.h"

namespace sightline {

/// Reads a .city file, from one thread at a time. A missing, foreign, truncated, damaged or newer
/// file gives an Error that says which it is. One of an older version reads as today's would.
class CityFile {
 public:
  explicit CityFile(const std::filesystem::path& path);
  CityFile(const CityFile&) = delete;
  CityFile& operator=(const CityFile&) = delete;

  const CityInfo& info() const { return info_; }
  Scene load_scene() const;
  /// Without their prisms, and far sooner.
  std::vector<Object> load_objects() const;
  std::vector<Path> load_streets() const;

  /// How many edits the city had had when its groups were first made; nothing if it has none.
  /// Files agree on the ids of their groups if they agree on this, and on their history.
  std::optional<std::uint64_t> grouped_at() const { return grouped_at_; }

  /// From now on it is read as if it had none.
  void ignore_groups() { grouped_at_.reset(); }

  /// A digest of the city as it was written, and then one for each edit.
  std::vector<Digest> load_history() const;

  /// The same for the file that is at `path` now, with the checks of its header and little more
  /// work. Throws sqlite::Locked if that would mean a longer wait than `patience`.
  static std::vector<Digest> history_of(const std::filesystem::path& path,
                                        std::chrono::milliseconds patience);

  /// While it lasts the file cannot be edited, so several loads agree.
  sqlite::Transaction hold() const;

  std::string name(ObjectId id);
  /// What its source says of it, as a JSON object; or empty.
  std::string attributes(ObjectId id) const;
  /// Of an object or a group; see common/codec/mesh_codec.h. A dense mesh is its own skin.
  std::string encoded_mesh(ObjectId id, Level level = Level::kFull);
  std::optional<std::string> find_encoded_mesh(ObjectId id, Level level);
  Mesh mesh(ObjectId id, Level level = Level::kFull);

  /// Its id and its name, for a message.
  std::string describe(ObjectId id) const;

  /// Whether the occluders of other objects may depend on it; see ObjectRecord::shells.
  bool may_be_in_a_shell(ObjectId id) const;

  const sqlite::Database& database() const { return database_; }

 private:
  [[noreturn]] void fail(std::string_view damage) const;
  template <typename Decode>
  auto decoded(Decode decode, std::string_view bytes, std::optional<ObjectId> owner = {}) const;

  std::string path_;
  sqlite::Database database_;
  sqlite::Statement select_name_;
  sqlite::Statement select_mesh_;
  CityInfo info_;
  std::optional<std::uint64_t> grouped_at_;
};

}  // namespace sightline
