#include "server/scene/sqlite.h"

#include <sqlite3.h>

#include <cerrno>
#include <system_error>

namespace sightline::sqlite {

// An absolute path cannot be mistaken for ":memory:" or a "file:" URI.
Database::Database(const std::filesystem::path& path, Access access, std::string name)
    : Database(absolute(path).c_str(),
               access == Access::kRead ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE,
               std::move(name)) {}

Database Database::in_memory(std::string name) {
  return {":memory:", SQLITE_OPEN_READWRITE, std::move(name)};
}

Database::Database(const char* location, int flags, std::string name)
    : name_(std::move(name)), handle_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int status = sqlite3_open_v2(location, &opened, flags, nullptr);
  handle_.reset(opened);
  check(status);
  // A file may come from anyone, and a view in place of a table could compute for ever.
  sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, nullptr);
  set_patience(std::chrono::seconds(10));  // An edit and a reader wait for each other.
}

void Database::execute(const std::string& sql) const {
  check(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

bool Database::has_rows(std::string_view table) const {
  return Statement(*this, fmt::format("SELECT 1 FROM {}", table).c_str()).step();
}

std::int64_t Database::last_row_id() const {
  return sqlite3_last_insert_rowid(handle_.get());
}

/// A connection that only reads cannot make tables in a database that it attaches, so they are
/// made elsewhere and copied in.
void Database::attach_fallback(const std::string& sql) const {
  sqlite3* opened = nullptr;
  const int status = sqlite3_open(":memory:", &opened);
  const decltype(handle_) maker(opened, sqlite3_close);
  check(status);
  check(sqlite3_exec(opened, ("PRAGMA page_size = 512;" + sql).c_str(), nullptr, nullptr, nullptr));
  execute("ATTACH ':memory:' AS fallback");
  sqlite3_int64 size = 0;
  unsigned char* image = sqlite3_serialize(opened, "main", &size, 0);
  check(sqlite3_deserialize(handle_.get(), "fallback", image, size, size,
                            SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_READONLY));
}

bool Database::has_moved() const {
  int answer = 0;
  sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &answer);
  return answer != 0;
}

void Database::set_patience(std::chrono::milliseconds patience) const {
  sqlite3_busy_timeout(handle_.get(), static_cast<int>(patience.count()));
}

std::string Database::first_bytes(int count) const {
  sqlite3_file* file = nullptr;
  check(sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_FILE_POINTER, &file));
  std::string bytes(count, '\0');
  const int status = file->pMethods->xRead(file, bytes.data(), count, 0);
  if (status != SQLITE_OK && status != SQLITE_IOERR_SHORT_READ)
    throw Fault("{}: cannot read: {}; check its disk", name_, last_system_error());
  return bytes;
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return;
  const int detail = sqlite3_extended_errcode(handle_.get());
  if (status == SQLITE_BUSY)
    throw Locked("{}: another program has it locked; try again when that has finished", name_);
  if (detail == SQLITE_READONLY_ROLLBACK) {
    throw Locked("{}: an edit is unfinished; run `sightline info` on it, with the right to write",
                 name_);
  }
  if (detail == SQLITE_READONLY_DBMOVED)
    throw Fault("{}: was replaced or deleted while it was open; open it anew", name_);
  int cause = 0;
  if (status == SQLITE_IOERR)
    sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_LAST_ERRNO, &cause);
  if (cause != 0) {
    throw Fault("{}: {}: {}; {}", name_, sqlite3_errmsg(handle_.get()),
                std::generic_category().message(cause),
                cause == EFBIG ? "raise the limit on the size of a file (`ulimit -f`)"
                               : "check its disk, and the room on it");
  }
  const bool damaged =
      status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR;
  throw Fault("{}: {}; {}", name_, sqlite3_errmsg(handle_.get()),
              damaged ? "the file is damaged, so copy or import it again"
                      : "check the file's permissions and the room on its disk");
}

Transaction::Transaction(const Database& database)
    : database_(nullptr, [](const Database* open) {
        sqlite3_exec(open->handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
      }) {
  if (sqlite3_get_autocommit(database.handle_.get()) == 0) return;
  database.execute("BEGIN");
  database_.reset(&database);
}

void Transaction::commit() {
  if (database_) database_->execute("COMMIT");
  std::ignore = database_.release();
}

Statement::Statement(const Database& database, const char* sql)
    : database_(database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  database_.check(sqlite3_prepare_v2(database_.handle_.get(), sql, -1, &prepared, nullptr));
  handle_.reset(prepared);
}

bool Statement::step() {
  const int status = sqlite3_step(handle_.get());
  if (status == SQLITE_BUSY) rewind();  // Or it would go on counting as a reader.
  database_.check(status);
  return status == SQLITE_ROW;
}

std::optional<std::string> Statement::only_value() {
  std::optional<std::string> value;
  if (step()) value = bytes(0);
  rewind();
  return value;
}

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(handle_.get(), column);
}

double Statement::real(int column) const {
  return sqlite3_column_double(handle_.get(), column);
}

std::string_view Statement::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

void Statement::rewind() {
  sqlite3_reset(handle_.get());
}

void Statement::bind(int index, std::int64_t value) {
  database_.check(sqlite3_bind_int64(handle_.get(), index, value));
}

void Statement::bind(int index, Real real) {
  database_.check(sqlite3_bind_double(handle_.get(), index, real.value));
}

void Statement::bind(int index, std::string_view text) {
  database_.check(sqlite3_bind_text64(handle_.get(), index, text.empty() ? "" : text.data(),
                                      text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int index, Blob blob) {
  database_.check(sqlite3_bind_blob64(handle_.get(), index,
                                      blob.bytes.empty() ? "" : blob.bytes.data(),
                                      blob.bytes.size(), SQLITE_TRANSIENT));
}

}  // namespace sightline::sqlite
