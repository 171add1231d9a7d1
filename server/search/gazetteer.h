#pragma once

#include <set>

#include "common/id_set.h"
#include "server/model/landmark.h"
#include "server/search/address.h"
#include "server/search/name_index.h"

namespace sightline {

/// The named things of a city, to be found by name or by where they are. It only grows. Its tables
/// are in the city's file, or in memory for what that has not indexed. For one thread at a time.
class Gazetteer {
 public:
  /// Beside those of a Landmark. An area is where addresses have some postcode or town.
  static constexpr const char* kBuilding = "building";
  static constexpr const char* kArea = "area";

  struct Entry {
    std::string kind;
    std::string name;
    /// As in PostalAddress.
    std::string locality;
    /// As in Landmark.
    Path shape;
    /// If it is one.
    std::optional<ObjectId> object;
    /// Of one that was found by a house's number: that was all of it, and not the 3 of 3a.
    bool has_whole_number = true;

    /// Half-way along it.
    Vec2 middle() const;
  };

  /// How far it has got through the city's tables.
  struct Progress {
    std::int64_t landmarks = 0;
    std::int64_t objects = 0;
  };

  /// Whether it has tables that this release can use.
  static bool is_in(const sqlite::Database& database);
  /// In place of any that it had.
  static void create(const sqlite::Database& database, const Progress& start);
  /// `database` must outlive it.
  explicit Gazetteer(const sqlite::Database& database);

  NameIndex& names() { return names_; }
  const Progress& progress() const { return progress_; }
  /// Whether any address has a postcode or a town, or any town is named.
  bool knows_towns() const { return knows_towns_; }

  /// Some hundreds at most, the nearest first. With a number_key() they are addresses in that
  /// street, and with an empty one all else. With none, any one address.
  std::vector<Entry> named(NameIndex::Id name, const std::optional<std::string>& number,
                           const Vec2& near) const;
  /// Those that are at least `least_m` across.
  std::vector<Entry> streets_in(const Rect& area, double least_m = 0) const;
  std::vector<Entry> addresses_in(const Rect& area, int most) const;

  /// The first name is the one that is shown.
  void add(const Landmark& landmark, std::optional<ObjectId> object = {});
  void add(const PostalAddress& address, const Vec2& p, std::optional<ObjectId> object = {});
  /// Before it is searched again.
  void flush(const Progress& progress);

 private:
  struct Inserts {
    sqlite::Statement place;
    sqlite::Statement key;
    sqlite::Statement bounds;
  };

  std::int64_t insert(const Entry& entry);
  void file_under(const Words& name, const std::string& number, bool is_whole, std::int64_t place,
                  const Vec2& p);
  void add_areas(const std::string& locality, const Vec2& p);

  const sqlite::Database& database_;
  NameIndex names_;
  Progress progress_;
  bool knows_towns_ = false;
  std::optional<Inserts> inserts_;
  std::set<std::tuple<std::string, std::int64_t, std::int64_t>> areas_;
};

}  // namespace sightline
