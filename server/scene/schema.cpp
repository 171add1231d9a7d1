#include "server/scene/schema.h"

#include "common/digest.h"
#include "server/scene/city_format.h"

namespace sightline {
namespace {

struct Table {
  const char* name;
  /// From this version on, a file that lacks it is damaged.
  std::uint32_t since;
  const char* columns;
};

/// A file of today's version may lack it too.
constexpr std::uint32_t kOptional = kCityFormatVersion + 1;

constexpr auto kTables = std::to_array<Table>({
    {"info", 1, R"((
      crs TEXT NOT NULL,
      attribution TEXT NOT NULL,
      ground_mm INTEGER NOT NULL,
      digest INTEGER NOT NULL))"},
    {"objects", 1, R"((
      id INTEGER PRIMARY KEY,
      name TEXT NOT NULL,
      kind INTEGER NOT NULL,
      x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
      x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL,
      vertices INTEGER NOT NULL,
      triangles INTEGER NOT NULL))"},
    {"meshes", 1, R"((
      object INTEGER NOT NULL REFERENCES objects,
      level INTEGER NOT NULL,
      mesh BLOB NOT NULL,
      PRIMARY KEY (object, level)))"},
    {"prisms", 1, R"((
      object INTEGER NOT NULL REFERENCES objects,
      role INTEGER NOT NULL,
      bottom_mm INTEGER NOT NULL,
      top_mm INTEGER NOT NULL,
      rise_x REAL NOT NULL, rise_y REAL NOT NULL,
      footprint BLOB NOT NULL))"},
    {"streets", 1, "(path BLOB NOT NULL)"},
    {"levels", 2, R"((
      object INTEGER NOT NULL REFERENCES objects,
      level INTEGER NOT NULL,
      vertices INTEGER NOT NULL,
      triangles INTEGER NOT NULL,
      error_mm INTEGER NOT NULL))"},
    {"terrain", 2, "(heights BLOB NOT NULL)"},
    {"shells", 2, R"((
      object INTEGER NOT NULL REFERENCES objects,
      shell INTEGER NOT NULL,
      PRIMARY KEY (object, shell)) WITHOUT ROWID)"},
    {"removals", 2, "(object INTEGER PRIMARY KEY REFERENCES objects)"},
    {"edits", 2, "(number INTEGER PRIMARY KEY, digest INTEGER NOT NULL, request BLOB NOT NULL)"},
    {"attributes", 3, "(object INTEGER PRIMARY KEY REFERENCES objects, json TEXT NOT NULL)"},
    {"needs", 3, "(feature TEXT NOT NULL)"},
    {"grouping", 4, "(revision INTEGER NOT NULL)"},
    {"object_groups", 4, R"((
      id INTEGER PRIMARY KEY,
      is_land INTEGER NOT NULL,
      level INTEGER NOT NULL, x INTEGER NOT NULL, y INTEGER NOT NULL,
      x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
      x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL,
      vertices INTEGER NOT NULL,
      triangles INTEGER NOT NULL,
      shape_error_mm INTEGER NOT NULL,
      paint_error_mm INTEGER NOT NULL,
      steepness REAL NOT NULL,
      step_mm INTEGER NOT NULL,
      members BLOB NOT NULL,
      crests BLOB NOT NULL,
      removed_by INTEGER NOT NULL))"},
    {"group_meshes", 4, "(id INTEGER PRIMARY KEY REFERENCES object_groups, mesh BLOB NOT NULL)"},
    {"group_skins", kOptional,
     "(id INTEGER PRIMARY KEY REFERENCES object_groups, skin BLOB NOT NULL)"},
    {"datum", kOptional, "(name TEXT NOT NULL, zero_mm INTEGER NOT NULL)"},
    {"facades", kOptional, "(object INTEGER PRIMARY KEY REFERENCES objects)"},
    {"waters", kOptional, "(footprint BLOB NOT NULL)"},
    {"decks", kOptional, "(path BLOB NOT NULL, width_mm INTEGER NOT NULL)"},
    {"landmarks", kOptional, R"((
      id INTEGER PRIMARY KEY,
      kind TEXT NOT NULL,
      names TEXT NOT NULL,
      shape BLOB NOT NULL))"},
    {"textures", kOptional, R"((
      id INTEGER PRIMARY KEY,
      width INTEGER NOT NULL,
      height INTEGER NOT NULL,
      digest INTEGER NOT NULL UNIQUE))"},
    {"texture_levels", kOptional, R"((
      texture INTEGER NOT NULL REFERENCES textures,
      rung INTEGER NOT NULL,
      digest INTEGER NOT NULL,
      image BLOB NOT NULL,
      PRIMARY KEY (texture, rung)))"},
    {"skins", kOptional, "(object INTEGER PRIMARY KEY REFERENCES objects, error REAL NOT NULL)"},
    {"sides", kOptional, R"((
      object INTEGER NOT NULL REFERENCES skins,
      number INTEGER NOT NULL,
      texture INTEGER NOT NULL REFERENCES textures,
      x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
      x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL,
      normal_x REAL NOT NULL, normal_y REAL NOT NULL, normal_z REAL NOT NULL,
      spread REAL NOT NULL, offset REAL NOT NULL,
      back_share REAL NOT NULL,
      depth0 REAL NOT NULL, depth1 REAL NOT NULL,
      texel REAL NOT NULL,
      error REAL NOT NULL,
      PRIMARY KEY (object, number)) WITHOUT ROWID)"},
    {"dense_nodes", kOptional, "(node INTEGER PRIMARY KEY, skinned_vertices INTEGER NOT NULL)"},
    {"patches", kOptional, R"((
      id INTEGER PRIMARY KEY REFERENCES object_groups,
      fragment INTEGER NOT NULL,
      error_mm INTEGER NOT NULL,
      inner_error_mm INTEGER NOT NULL,
      boxes BLOB NOT NULL))"},
    {"unapplied_edits", kOptional, R"((
      number INTEGER PRIMARY KEY,
      request BLOB NOT NULL,
      obstacle TEXT NOT NULL,
      crs TEXT NOT NULL,
      ground REAL NOT NULL,
      is_on_land INTEGER NOT NULL,
      climb REAL NOT NULL))"},
    {"unapplied_places", kOptional, R"((
      edit INTEGER NOT NULL REFERENCES unapplied_edits,
      x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
      x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL))"},
    {"compactions", kOptional, "(revision INTEGER NOT NULL)"},
    {"inherited_edits", kOptional, "(number INTEGER PRIMARY KEY, digest INTEGER NOT NULL)"},
    {"edited_names", kOptional, R"((
      name TEXT PRIMARY KEY,
      is_imported INTEGER NOT NULL,
      was_added INTEGER NOT NULL))"},
});

/// The statements that make those tables which a file of this version may lack.
std::string tables_after(std::uint32_t version) {
  std::string sql;
  for (const auto& [name, since, columns] : kTables) {
    if (since > version) sql += fmt::format("CREATE TABLE IF NOT EXISTS {} {};", name, columns);
  }
  return sql;
}

/// Version 1 stored none. This is what a later writer would have given its objects.
std::int64_t digest_of_version_1(const sqlite::Database& city) {
  Digest digest = Digest::kOfNothing;
  sqlite::Statement row(city,
                        "SELECT name, mesh FROM objects JOIN meshes ON object = id ORDER BY id");
  while (row.step()) digest = extended(extended(digest, row.bytes(0)), row.bytes(1));
  return static_cast<std::int64_t>(digest);
}

}  // namespace

std::uint32_t format_version(const sqlite::Database& city) {
  sqlite::Statement row(city, "PRAGMA user_version");
  return row.step() ? static_cast<std::uint32_t>(row.integer(0)) : 0;
}

void supply_missing_tables(const sqlite::Database& city) {
  city.attach_fallback(tables_after(format_version(city)));
}

void adapt(const sqlite::Database& city) {
  supply_missing_tables(city);
  if (format_version(city) != 1) return;
  // Temporary tables hide the file's. It did not record shells, so any object may be in one.
  city.execute(
      fmt::format("PRAGMA temp_store = MEMORY;"
                  "CREATE TEMP TABLE info AS SELECT *, {} AS digest FROM main.info;"
                  "CREATE TEMP TABLE shells AS SELECT id AS object, 0 AS shell FROM objects",
                  digest_of_version_1(city)));
}

void add_missing_tables(const sqlite::Database& city) {
  city.execute(tables_after(format_version(city)));
}

void require_editable(const sqlite::Database& city, const std::string& name) {
  if (format_version(city) < 2) {
    throw Error(
        "{}: has format version 1, which can be served but not edited; run `sightline upgrade` on "
        "it",
        name);
  }
}

void migrate(const sqlite::Database& draft) {
  add_missing_tables(draft);
  if (format_version(draft) == 1) {
    draft.execute(fmt::format("ALTER TABLE info ADD COLUMN digest INTEGER NOT NULL DEFAULT {}",
                              digest_of_version_1(draft)));
  }
  draft.execute(
      fmt::format("CREATE INDEX IF NOT EXISTS names ON objects (name);"
                  "CREATE INDEX IF NOT EXISTS replaced_groups ON object_groups (removed_by) WHERE "
                  "removed_by > 0;"
                  "CREATE INDEX IF NOT EXISTS places_of_edits ON unapplied_places (edit);"
                  "PRAGMA application_id = {}; PRAGMA user_version = {}",
                  kCityApplicationId, kCityFormatVersion));
}

}  // namespace sightline
