#include "server/search/name_index.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "server/search/vocabulary.h"

namespace sightline {
namespace {

/// These bound the time of a search, whatever the size of the city.
constexpr std::int64_t kMostHitsEachTerm = 30'000;
constexpr std::int64_t kMostHits = 120'000;
constexpr std::size_t kMostNamesRead = 700;
constexpr std::size_t kMostNamesGiven = 120;

/// Those of "rue" are _ru, rue and ue_.
void add_terms(const Word& word, Words& terms) {
  const Word padded = U'_' + word + U'_';
  for (std::size_t i = 0; i < word.size(); ++i) terms.push_back(padded.substr(i, 3));
}

void make_distinct(Words& terms) {
  std::ranges::sort(terms);
  terms.erase(std::unique(terms.begin(), terms.end()), terms.end());
}

Words terms_of(const Words& name) {
  Words terms;
  for (const Word& word : name) add_terms(word, terms);
  make_distinct(terms);
  return terms;
}

/// Of the word, and of what may have been meant by it.
Words terms_sought_for(const Word& word) {
  Words terms;
  add_terms(word, terms);
  for (const Word& full : expansions_of(word)) add_terms(full, terms);
  // To swap two letters of a short word spoils all its terms.
  for (std::size_t i = 1; i < word.size() && word.size() <= 5 && !is_number(word); ++i) {
    Word swapped = word;
    std::swap(swapped[i - 1], swapped[i]);
    add_terms(swapped, terms);
  }
  make_distinct(terms);
  return terms;
}

/// Both are in order of id, as is their sum.
template <typename Hits>
Hits sum_of(const Hits& first, const Hits& second) {
  Hits sum;
  sum.reserve(first.size() + second.size());
  auto other = second.begin();
  for (auto hit : first) {
    for (; other != second.end() && other->first < hit.first; ++other) sum.push_back(*other);
    if (other != second.end() && other->first == hit.first) hit.second += (other++)->second;
    sum.push_back(hit);
  }
  sum.insert(sum.end(), other, second.end());
  return sum;
}

/// Of equals, the shorter names.
template <typename Hits>
void keep_heaviest(Hits& hits, std::size_t count) {
  if (hits.size() <= count) return;
  std::ranges::nth_element(hits, hits.begin() + count, {},
                           [](const auto& hit) { return std::pair(-hit.second, hit.first); });
  hits.resize(count);
}

}  // namespace

void NameIndex::create(const sqlite::Database& database) {
  database.execute(
      "CREATE TABLE search_names (id INTEGER PRIMARY KEY, words TEXT NOT NULL UNIQUE);"
      "CREATE TABLE search_counts (term TEXT PRIMARY KEY, names INTEGER NOT NULL) WITHOUT ROWID;"
      "CREATE VIRTUAL TABLE search_terms USING fts5(terms, content = '', detail = none, "
      "columnsize = 0, tokenize = \"ascii tokenchars '_'\")");
}

NameIndex::NameIndex(const sqlite::Database& database)
    : database_(database), find_(database, "SELECT id FROM search_names WHERE words = ?") {
  // The empty term counts them all.
  sqlite::Statement row(database, "SELECT names FROM search_counts WHERE term = ''");
  count_ = row.step() ? row.integer(0) : 0;
}

std::optional<NameIndex::Id> NameIndex::find(std::span<const Word> words) {
  std::optional<Id> id;
  for (find_.with(key_of(words)); find_.step();) id = find_.integer(0);
  return id;
}

NameIndex::Id NameIndex::add(const Words& words) {
  if (const std::optional<Id> id = find(words)) return *id;
  const std::string key = key_of(words);
  const Id id = static_cast<Id>(key.size()) << 32 | count_++;
  if (!insert_) insert_.emplace(database_, "INSERT INTO search_names VALUES (?, ?)");
  insert_->with(id, key).step();
  unflushed_[id] = words;
  return id;
}

/// FTS5 is quick only when it is given ids in order.
void NameIndex::flush() {
  std::unordered_map<Word, std::int64_t> counts{{U"", std::ssize(unflushed_)}};
  sqlite::Statement insert(database_, "INSERT INTO search_terms (rowid, terms) VALUES (?, ?)");
  for (const auto& [id, words] : std::exchange(unflushed_, {})) {
    const Words terms = terms_of(words);
    for (const Word& term : terms) ++counts[term];
    insert.with(id, key_of(terms)).step();
  }
  sqlite::Statement count(database_,
                          "INSERT INTO search_counts VALUES (?1, ?2) "
                          "ON CONFLICT DO UPDATE SET names = names + ?2");
  for (const auto& [term, names] : counts) count.with(key_of({&term, 1}), names).step();
}

/// It reads the rarest term of each word, then the next of each, and so on while it may.
NameIndex::Hits NameIndex::hits_of(const std::vector<Words>& terms_by_word) {
  std::vector<std::tuple<bool, std::size_t, std::int64_t, std::string>> order;
  sqlite::Statement count(database_, "SELECT names FROM search_counts WHERE term = ?");
  for (const Words& terms : terms_by_word) {
    std::vector<std::pair<std::int64_t, std::string>> counted;
    for (const Word& term : terms) {
      const std::string text = key_of({&term, 1});
      if (count.with(text).step()) counted.emplace_back(count.integer(0), text);
    }
    std::ranges::sort(counted);
    for (std::size_t turn = 0; const auto& [names, text] : counted)
      order.emplace_back(names > kMostHitsEachTerm, turn++, names, text);
  }
  std::ranges::sort(order);

  Hits hits;
  std::int64_t budget = kMostHits;
  std::unordered_set<std::string> done;
  sqlite::Statement row(database_, "SELECT rowid FROM search_terms(?) LIMIT ?");
  for (const auto& [is_common, turn, names, text] : order) {
    // A common term is read only in part, and only for want of others.
    if (is_common ? budget < kMostHits / 2 : names > budget) continue;
    if (!done.insert(text).second) continue;
    const auto weight = static_cast<float>(std::log(
        1 + static_cast<double>(count_) / static_cast<double>(std::max<std::int64_t>(names, 1))));
    Hits own;
    for (row.with('"' + text + '"', kMostHitsEachTerm); row.step(); --budget)
      own.emplace_back(row.integer(0), weight);
    hits = sum_of(hits, own);
  }
  return hits;
}

std::vector<NameIndex::Name> NameIndex::like(const Words& query) {
  std::vector<Words> terms_by_word;
  Words sought;
  for (const Word& word : query) {
    const Words& terms = terms_by_word.emplace_back(terms_sought_for(word));
    sought.insert(sought.end(), terms.begin(), terms.end());
  }
  make_distinct(sought);
  Hits hits = hits_of(terms_by_word);
  keep_heaviest(hits, kMostNamesRead);

  // With the names at hand, all the terms count. So, against them, do those that were not sought.
  std::map<Id, Words> read;
  sqlite::Statement row(database_, "SELECT words FROM search_names WHERE id = ?");
  std::ranges::sort(hits);
  for (auto& [id, weight] : hits) {
    if (row.with(id).step()) read[id] = words_in_key(row.bytes(0));
    weight /= 10;
    for (const Word& term : terms_of(read[id]))
      weight += std::ranges::binary_search(sought, term) ? 1 : -0.3F;
  }
  keep_heaviest(hits, kMostNamesGiven);

  std::map<Id, Words> kept;
  for (const auto& [id, weight] : hits) kept.insert(read.extract(id));
  for (auto first = query.begin(); first != query.end(); ++first) {
    for (auto last = first; last != query.end(); ++last) {
      if (const std::optional<Id> id = find({first, last + 1})) kept[*id] = {first, last + 1};
    }
  }
  std::vector<Name> names;
  names.reserve(kept.size());
  for (auto& [id, words] : kept) names.push_back({id, std::move(words)});
  return names;
}

}  // namespace sightline
