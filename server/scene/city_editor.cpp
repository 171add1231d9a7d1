#include "server/scene/city_editor.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/detail.h"
#include "common/error.h"

namespace sightline {
namespace {

sqlite::Database open_for_edits(const std::filesystem::path& path) {
  sqlite::Database database(path, sqlite::Database::Access::kWrite, path.string());
  if (sqlite::Statement version(database, "PRAGMA user_version");
      !version.step() || version.integer(0) < 2) {
    throw Error("{}: has format version 1, which can be served but not edited; import it again",
                path.string());
  }
  // A rollback journal, not a write-ahead log, so that between edits the one file is the whole
  // city. Readers are shut out only during the commit, as nothing spills before it; and an edit
  // that waits for one reader gives up before those that wait for the edit do.
  database.execute(
      "PRAGMA journal_mode = DELETE; PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF;"
      "PRAGMA busy_timeout = 2000");
  return database;
}

IdSet ids_from(sqlite::Statement& rows) {
  IdSet ids;
  while (rows.step()) ids.push_back(static_cast<ObjectId>(rows.integer(0)));
  return ids;
}

}  // namespace

CityEditor::Lock::Lock(const std::filesystem::path& path)
    : descriptor(open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  if (descriptor < 0)
    throw Error("{}: cannot write: {}; edits need the right to write it and its folder",
                path.string(), last_system_error());
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return;
  close(descriptor);
  throw Error("{}: another server is editing it; give each replica its own copy", path.string());
}

CityEditor::Lock::~Lock() {
  close(descriptor);
}

CityEditor::CityEditor(const std::filesystem::path& path)
    : lock_(path), database_(open_for_edits(path)), rows_(database_) {}

IdSet CityEditor::named(std::string_view name) {
  sqlite::Statement rows(
      database_, "SELECT id FROM objects WHERE name = ? AND id NOT IN removals ORDER BY id");
  return ids_from(rows.with(name));
}

IdSet CityEditor::in_shell(std::uint32_t shell) {
  sqlite::Statement rows(
      database_,
      "SELECT object FROM shells WHERE shell = ? AND object NOT IN removals ORDER BY object");
  return ids_from(rows.with(shell));
}

ObjectRecord CityEditor::record(ObjectId id, const Object& object) {
  sqlite::Statement name(database_, "SELECT name FROM objects WHERE id = ?");
  sqlite::Statement mesh(database_, "SELECT mesh FROM meshes WHERE object = ? AND level = ?");
  const auto mesh_at = [&](Level level) {
    return mesh.with(index_of(id), static_cast<int>(level)).only_value().value_or("");
  };
  ObjectRecord record{name.with(index_of(id)).only_value().value_or(""), object,
                      mesh_at(Level::kFull), mesh_at(Level::kCoarse)};
  sqlite::Statement shells(database_, "SELECT shell FROM shells WHERE object = ? ORDER BY shell");
  for (shells.with(index_of(id)); shells.step();)
    record.shells.push_back(static_cast<std::uint32_t>(shells.integer(0)));
  return record;
}

void CityEditor::remove(ObjectId id) {
  sqlite::Statement(database_, "INSERT INTO removals VALUES (?)").with(index_of(id)).step();
}

void CityEditor::log(std::uint64_t number, Digest digest, std::string_view request) {
  sqlite::Statement(database_, "INSERT INTO edits VALUES (?, ?, ?)")
      .with(static_cast<std::int64_t>(number), static_cast<std::int64_t>(digest),
            sqlite::Blob{request})
      .step();
}

std::string CityEditor::request(std::uint64_t number) {
  sqlite::Statement row(database_, "SELECT request FROM edits WHERE number = ?");
  return row.with(static_cast<std::int64_t>(number)).only_value().value_or("");
}

}  // namespace sightline
