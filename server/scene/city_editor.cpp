#include "server/scene/city_editor.h"

#include <thread>

#include "common/clock.h"
#include "common/error.h"
#include "common/geometry/detail.h"
#include "server/scene/schema.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

constexpr auto kPatience = 2s;

sqlite::Database open_for_edits(const std::filesystem::path& path, CityEditor::Target target) {
  sqlite::Database database(path, sqlite::Database::Access::kWrite, path.string());
  require_editable(database, path.string());
  // A rollback journal, not a write-ahead log, so that between edits the one file is the whole
  // city. Readers are shut out only during the commit, as nothing spills before it.
  database.execute(
      target == CityEditor::Target::kDraft
          ? "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF"
          : "PRAGMA journal_mode = DELETE; PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF");
  adapt(database);
  return database;
}

IdSet ids_from(sqlite::Statement& rows) {
  IdSet ids;
  while (rows.step()) ids.push_back(static_cast<ObjectId>(rows.integer(0)));
  return ids;
}

}  // namespace

CityEditor::CityEditor(const std::filesystem::path& path, Target target)
    : lock_(target == Target::kCity
                ? std::make_unique<EditLock>(path, "give each replica its own copy")
                : nullptr),
      database_(open_for_edits(path, target)),
      select_mesh_(database_, "SELECT mesh FROM meshes WHERE object = ? AND level = ?") {}

sqlite::Transaction CityEditor::begin() {
  changes_.clear();
  database_.set_patience(kPatience);
  sqlite::Transaction transaction(database_);
  add_missing_tables(database_);
  rows_.emplace(database_);
  return transaction;
}

void CityEditor::write(std::function<void()> change) {
  changes_.emplace_back(std::move(change))();
}

/// A commit that waits for one reader shuts out every new one, the server's own among them, and
/// only a rollback lets them in again. So it waits only briefly, and starts over.
void CityEditor::commit(sqlite::Transaction transaction) {
  const auto changes = std::exchange(changes_, {});
  std::optional<sqlite::Transaction> attempt(std::move(transaction));
  for (const Time end = Clock::now() + kPatience;;) {
    try {
      database_.set_patience(25ms);
      return attempt->commit();
    } catch (const sqlite::Locked&) {
      if (Clock::now() > end) throw;
    }
    attempt.reset();
    std::this_thread::sleep_for(100ms);
    attempt.emplace(begin());
    for (const auto& change : changes) change();
  }
}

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
  ObjectRecord record{name.with(index_of(id)).only_value().value_or(""),
                      object,
                      encoded_mesh(id, Level::kFull),
                      encoded_mesh(id, Level::kCoarse),
                      {},
                      attributes_in(database_, id),
                      encoded_mesh(id, Level::kSkin)};
  sqlite::Statement shells(database_, "SELECT shell FROM shells WHERE object = ? ORDER BY shell");
  for (shells.with(index_of(id)); shells.step();)
    record.shells.push_back(static_cast<std::uint32_t>(shells.integer(0)));
  return record;
}

Object CityEditor::add(ObjectId id, const ObjectRecord& record) {
  changes_.emplace_back([this, id, record] { rows_->insert(id, record); });
  return rows_->insert(id, record);
}

void CityEditor::remove(ObjectId id) {
  write([this, id] {
    sqlite::Statement(database_, "INSERT INTO removals VALUES (?)").with(index_of(id)).step();
  });
}

bool CityEditor::has_groups() const {
  return grouped_at_in(database_).has_value();
}

std::string CityEditor::encoded_mesh(ObjectId id, Level level) {
  if (is_group(id)) return find_group_mesh(database_, id, level).value_or("");
  return select_mesh_.with(index_of(id), static_cast<int>(level)).only_value().value_or("");
}

std::optional<std::string> CityEditor::texture_level(ObjectId texture, Lod lod) const {
  return find_texture_level(database_, texture, lod);
}

Object CityEditor::add(ObjectId id, const GroupRecord& record) {
  changes_.emplace_back([this, id, record] { insert_group(database_, id, record); });
  return insert_group(database_, id, record);
}

void CityEditor::remove_group(ObjectId id, std::uint64_t edit) {
  write([this, id, edit] { sightline::remove_group(database_, id, edit); });
}

void CityEditor::log(std::uint64_t number, Digest digest, std::string_view request) {
  write([this, number, digest, bytes = std::string(request)] {
    sqlite::Statement(database_, "INSERT INTO edits VALUES (?, ?, ?)")
        .with(static_cast<std::int64_t>(number), static_cast<std::int64_t>(digest),
              sqlite::Blob{bytes})
        .step();
  });
}

std::string CityEditor::request(std::uint64_t number) {
  sqlite::Statement row(database_, "SELECT request FROM edits WHERE number = ?");
  return row.with(static_cast<std::int64_t>(number)).only_value().value_or("");
}

}  // namespace sightline
