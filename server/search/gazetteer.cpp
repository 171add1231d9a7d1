#include "server/search/gazetteer.h"

#include <algorithm>

#include "common/codec/polygon_codec.h"
#include "server/search/name_match.h"

namespace sightline {
namespace {

/// It goes up whenever the tables change, or folded() gives other words.
constexpr int kScheme = 1;
constexpr std::size_t kLongestName = 1024;
constexpr std::string_view kColumns = "kind, name, locality, shape, object";

std::vector<Gazetteer::Entry> entries_in(sqlite::Statement& row) {
  std::vector<Gazetteer::Entry> entries;
  while (row.step()) {
    Gazetteer::Entry entry{std::string(row.bytes(0)), std::string(row.bytes(1)),
                           std::string(row.bytes(2)), decode_path(row.bytes(3))};
    if (row.integer(4) >= 0) entry.object = static_cast<ObjectId>(row.integer(4));
    entry.has_whole_number = row.integer(5) != 0;
    if (!entry.shape.empty()) entries.push_back(std::move(entry));
  }
  return entries;
}

std::vector<Gazetteer::Entry> entries_within(const sqlite::Database& database, const Rect& area,
                                             const char* kind, double least_m, int most) {
  using sqlite::Real;
  sqlite::Statement row(
      database,
      fmt::format("SELECT {}, 1 FROM search_bounds CROSS JOIN search_places USING (id) WHERE "
                  "x1 >= ? AND y1 >= ? AND x0 <= ? AND y0 <= ? AND max(x1 - x0, y1 - y0) >= ? AND "
                  "kind = ? LIMIT ?",
                  kColumns)
          .c_str());
  return entries_in(row.with(Real{area.min.x}, Real{area.min.y}, Real{area.max.x}, Real{area.max.y},
                             Real{least_m}, kind, most));
}

bool ends_a_range(const Words& number, std::size_t place) {
  const Word& from = number[place - 1];
  return is_number(from) &&
         std::pair(from.size(), from) < std::pair(number[place].size(), number[place]);
}

}  // namespace

Vec2 Gazetteer::Entry::middle() const {
  // Between two of its points, as those are often crossings.
  return (shape[shape.size() / 2 - (shape.size() > 1 ? 1 : 0)] + shape[shape.size() / 2]) / 2.0;
}

bool Gazetteer::is_in(const sqlite::Database& database) {
  return database.has_rows("sqlite_schema WHERE name = 'search_info'") &&
         database.has_rows(fmt::format("search_info WHERE scheme = {}", kScheme));
}

void Gazetteer::create(const sqlite::Database& database, const Progress& start) {
  for (const char* table : {"info", "places", "keys", "bounds", "names", "counts", "terms"})
    database.execute(fmt::format("DROP TABLE IF EXISTS search_{}", table));
  NameIndex::create(database);
  database.execute(
      fmt::format("CREATE TABLE search_info (scheme, landmarks, objects, knows_towns);"
                  "INSERT INTO search_info VALUES ({}, {}, {}, 0);"
                  "CREATE TABLE search_places (id INTEGER PRIMARY KEY, {});"
                  "CREATE TABLE search_keys (name_id, number, id, is_whole, x, y, "
                  "PRIMARY KEY (name_id, number, id)) WITHOUT ROWID;"
                  "CREATE VIRTUAL TABLE search_bounds USING rtree_i32(id, x0, x1, y0, y1)",
                  kScheme, start.landmarks, start.objects, kColumns));
}

Gazetteer::Gazetteer(const sqlite::Database& database) : database_(database), names_(database) {
  sqlite::Statement row(database, "SELECT landmarks, objects, knows_towns FROM search_info");
  row.step();
  progress_ = {row.integer(0), row.integer(1)};
  knows_towns_ = row.integer(2) != 0;
}

std::vector<Gazetteer::Entry> Gazetteer::named(NameIndex::Id name,
                                               const std::optional<std::string>& number,
                                               const Vec2& near) const {
  constexpr int kMost = 300;
  sqlite::Statement row(
      database_,
      fmt::format("SELECT {}, is_whole FROM (SELECT id, is_whole, (x - ?1) * (x - ?1) + "
                  "(y - ?2) * (y - ?2) AS far FROM search_keys WHERE name_id = ?3 AND number {} ?4 "
                  "ORDER BY far LIMIT ?5) CROSS JOIN search_places USING (id) ORDER BY far",
                  kColumns, number ? '=' : '>')
          .c_str());
  return entries_in(row.with(sqlite::Real{near.x}, sqlite::Real{near.y}, name, number.value_or(""),
                             number ? kMost : 1));
}

std::vector<Gazetteer::Entry> Gazetteer::streets_in(const Rect& area, double least_m) const {
  constexpr int kMost = 5000;
  return entries_within(database_, area, Landmark::kStreet, least_m, kMost);
}

std::vector<Gazetteer::Entry> Gazetteer::addresses_in(const Rect& area, int most) const {
  return entries_within(database_, area, Landmark::kAddress, 0, most);
}

void Gazetteer::add(const Landmark& landmark, std::optional<ObjectId> object) {
  if (landmark.names.empty() || landmark.shape.empty()) return;
  const std::string shown = landmark.names.front().substr(0, kLongestName);
  if (landmark.kind == Landmark::kAddress)
    return add(PostalAddress::parse(shown), landmark.shape.front(), object);
  const Entry entry{landmark.kind, shown, "", landmark.shape, object};
  const std::int64_t place = insert(entry);
  for (const std::string_view name : landmark.names) {
    for (const Words& words : spellings_of(name.substr(0, kLongestName)))
      file_under(words, "", true, place, entry.middle());
  }
  knows_towns_ = knows_towns_ || landmark.kind == Landmark::kTown;
}

void Gazetteer::add(const PostalAddress& address, const Vec2& p, std::optional<ObjectId> object) {
  const std::string line = address.line().substr(0, kLongestName);
  const std::string locality = address.locality.substr(0, kLongestName);
  const std::int64_t place = insert({Landmark::kAddress, line, locality, {{p, 0}}, object});
  Words number = folded(address.number.substr(0, kMostWords));
  if (!number.empty() && !is_number(number.front())) number.clear();
  for (const Words& street :
       spellings_of(number.empty() ? line : address.street.substr(0, kLongestName))) {
    file_under(street, number_key(number), true, place, p);
    // Each of "36-38" and "3a;3b" finds it too, but not the flat 5 of "12 A 5".
    const bool is_list = address.number.find_first_of(";,") != std::string::npos;
    for (std::size_t i = 0; i < number.size(); ++i) {
      if (!is_number(number[i]) || (i > 0 && !is_list && !ends_a_range(number, i))) continue;
      const bool has_letter = i + 1 < number.size() && !is_number(number[i + 1]);
      file_under(street, number_key({&number[i], 1}), false, place, p);
      if (has_letter) file_under(street, number_key({&number[i], 2}), false, place, p);
    }
  }
  if (!locality.empty()) add_areas(locality, p);
}

/// One for its postcode and one for its town, in each square of a grid where they occur.
void Gazetteer::add_areas(const std::string& locality, const Vec2& p) {
  constexpr double kSquareM = 400;
  if (!areas_.emplace(locality, std::llround(p.x / kSquareM), std::llround(p.y / kSquareM)).second)
    return;
  knows_towns_ = true;
  const std::int64_t place = insert({kArea, locality, "", {{p, 0}}});
  const std::size_t digit = locality.find_last_of("0123456789");
  const std::size_t town = digit == std::string::npos ? 0 : locality.find(' ', digit);
  for (const std::string& part :
       {locality.substr(0, town), locality.substr(std::min(town, locality.size()))}) {
    for (const Words& words : spellings_of(part)) file_under(words, "", true, place, p);
  }
}

std::int64_t Gazetteer::insert(const Entry& entry) {
  if (!inserts_) {
    inserts_.emplace(
        Inserts{{database_, "INSERT INTO search_places VALUES (NULL, ?, ?, ?, ?, ?)"},
                {database_, "INSERT OR IGNORE INTO search_keys VALUES (?, ?, ?, ?, ?, ?)"},
                {database_, "INSERT INTO search_bounds VALUES (?, ?, ?, ?, ?)"}});
  }
  inserts_->place
      .with(entry.kind, entry.name, entry.locality, sqlite::Blob{encode_path(entry.shape)},
            entry.object ? std::int64_t{index_of(*entry.object)} : -1)
      .step();
  const std::int64_t id = database_.last_row_id();
  if (entry.kind != Landmark::kStreet && entry.kind != Landmark::kAddress) return id;
  Rect bounds;
  for (const Vec3& p : entry.shape) bounds.add(Vec2(p));
  const glm::i64vec2 low = glm::floor(bounds.min);
  const glm::i64vec2 high = glm::ceil(bounds.max);
  inserts_->bounds.with(id, low.x, high.x, low.y, high.y).step();
  return id;
}

void Gazetteer::file_under(const Words& name, const std::string& number, bool is_whole,
                           std::int64_t place, const Vec2& p) {
  if (name.empty()) return;
  inserts_.value()
      .key
      .with(names_.add(name), number, place, is_whole ? 1 : 0, std::lround(p.x), std::lround(p.y))
      .step();
}

void Gazetteer::flush(const Progress& progress) {
  names_.flush();
  progress_ = progress;
  sqlite::Statement(database_, "UPDATE search_info SET landmarks = ?, objects = ?, knows_towns = ?")
      .with(progress.landmarks, progress.objects, knows_towns_ ? 1 : 0)
      .step();
}

}  // namespace sightline
