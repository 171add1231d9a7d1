// Owning handles for SQLite. Every failure throws a Fault that names the file.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/error.h"

struct sqlite3;
struct sqlite3_stmt;

namespace sightline::sqlite {

class Fault : public Error {
 public:
  using Error::Error;
};

/// Another connection is in the way. The same call may well work later.
class Locked : public Fault {
 public:
  using Fault::Fault;
};

class Database {
 public:
  enum class Access { kRead, kWrite };

  /// `name` stands for the file in messages.
  Database(const std::filesystem::path& path, Access access, std::string name);

  /// An empty one that has no file.
  static Database in_memory(std::string name);

  void execute(const std::string& sql) const;
  bool has_rows(std::string_view table) const;
  /// Of the last INSERT.
  std::int64_t last_row_id() const;

  /// Each table that `sql` makes stands in, empty and read-only, for as long as the file has none
  /// of that name.
  void attach_fallback(const std::string& sql) const;

  /// Whether its name is gone, or is another file's.
  bool has_moved() const;

  /// How long a call waits for a lock before it throws Locked. At first, ten seconds.
  void set_patience(std::chrono::milliseconds patience) const;

  /// The start of the file as it is, filled out with zeros. To read it through a descriptor of
  /// one's own, and close that, would drop every lock that this process has on the file.
  std::string first_bytes(int count) const;

 private:
  friend class Statement;
  friend class Transaction;
  Database(const char* location, int flags, std::string name);
  void check(int status) const;

  std::string name_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// It is rolled back unless it is committed. One that begins inside another does nothing.
class Transaction {
 public:
  explicit Transaction(const Database& database);

  void commit();

 private:
  std::unique_ptr<const Database, void (*)(const Database*)> database_;
};

/// Marks bytes to be bound as a BLOB, not as text.
struct Blob {
  std::string_view bytes;
};

/// Marks a number to be bound with its fraction.
struct Real {
  double value;
};

class Statement {
 public:
  Statement(const Database& database, const char* sql);

  /// Rewinds the statement and binds its parameters, in order.
  template <typename... Values>
  Statement& with(const Values&... values) {
    rewind();
    int index = 0;
    (bind(++index, values), ...);
    return *this;
  }

  /// Runs to the next row. False when there is none.
  bool step();

  /// The first column of the next row, if there is one. It then lets go of the file.
  std::optional<std::string> only_value();

  std::int64_t integer(int column) const;
  double real(int column) const;
  /// Text or a BLOB, valid until the next step.
  std::string_view bytes(int column) const;

 private:
  void rewind();
  void bind(int index, std::int64_t value);
  void bind(int index, Real real);
  void bind(int index, std::string_view text);
  void bind(int index, Blob blob);

  const Database& database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace sightline::sqlite
