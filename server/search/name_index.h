#pragma once

#include <map>

#include "server/scene/sqlite.h"
#include "server/search/folding.h"

namespace sightline {

/// The distinct names of a city, to be found by something like them. It is a full-text index
/// (SQLite's FTS5) whose terms are each three letters of a word, so a slip spoils only a few.
class NameIndex {
 public:
  /// Shorter names have lower ones.
  using Id = std::int64_t;
  struct Name {
    Id id = 0;
    Words words;
  };

  static void create(const sqlite::Database& database);
  /// `database` must outlive it.
  explicit NameIndex(const sqlite::Database& database);

  std::optional<Id> find(std::span<const Word> words);

  /// Some dozens that have the most of the query's rarer terms, and all that it holds exactly.
  std::vector<Name> like(const Words& query);

  /// Adds it if it is new, though like() misses it until flush().
  Id add(const Words& words);
  void flush();

 private:
  /// With the weight of their terms.
  using Hits = std::vector<std::pair<Id, float>>;

  Hits hits_of(const std::vector<Words>& terms_by_word);

  const sqlite::Database& database_;
  sqlite::Statement find_;
  std::optional<sqlite::Statement> insert_;
  std::int64_t count_ = 0;
  std::map<Id, Words> unflushed_;
};

}  // namespace sightline
