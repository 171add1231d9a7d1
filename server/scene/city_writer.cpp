#include "server/scene/city_writer.h"

#include "common/codec/polygon_codec.h"
#include "common/error.h"

namespace sightline {
namespace {

constexpr const char* kSchema = R"(
CREATE TABLE IF NOT EXISTS info (
  crs TEXT NOT NULL,
  attribution TEXT NOT NULL,
  ground_mm INTEGER NOT NULL,
  digest INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS objects (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  kind INTEGER NOT NULL,
  x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
  x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL,
  vertices INTEGER NOT NULL,
  triangles INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS meshes (
  object INTEGER NOT NULL REFERENCES objects,
  level INTEGER NOT NULL,
  mesh BLOB NOT NULL,
  PRIMARY KEY (object, level));
CREATE TABLE IF NOT EXISTS levels (
  object INTEGER NOT NULL REFERENCES objects,
  level INTEGER NOT NULL,
  vertices INTEGER NOT NULL,
  triangles INTEGER NOT NULL,
  error_mm INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS facades (
  object INTEGER PRIMARY KEY REFERENCES objects);
CREATE TABLE IF NOT EXISTS terrain (
  heights BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS prisms (
  object INTEGER NOT NULL REFERENCES objects,
  role INTEGER NOT NULL,
  bottom_mm INTEGER NOT NULL,
  top_mm INTEGER NOT NULL,
  rise_x REAL NOT NULL, rise_y REAL NOT NULL,
  footprint BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS streets (
  path BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS waters (
  footprint BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS decks (
  path BLOB NOT NULL,
  width_mm INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS landmarks (
  id INTEGER PRIMARY KEY,
  kind TEXT NOT NULL,
  names TEXT NOT NULL,
  shape BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS shells (
  object INTEGER NOT NULL REFERENCES objects,
  shell INTEGER NOT NULL,
  PRIMARY KEY (object, shell)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS attributes (
  object INTEGER PRIMARY KEY REFERENCES objects,
  json TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS needs (
  feature TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS removals (
  object INTEGER PRIMARY KEY REFERENCES objects);
CREATE TABLE IF NOT EXISTS edits (
  number INTEGER PRIMARY KEY,
  digest INTEGER NOT NULL,
  request BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS grouping (
  revision INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS object_groups (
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
  removed_by INTEGER NOT NULL);
CREATE INDEX IF NOT EXISTS replaced_groups ON object_groups (removed_by) WHERE removed_by > 0;
CREATE TABLE IF NOT EXISTS group_meshes (
  id INTEGER PRIMARY KEY REFERENCES object_groups,
  mesh BLOB NOT NULL);
)";

}  // namespace

sqlite::Database open_draft(const CityOutput& output) {
  sqlite::Database database(output.draft_path(), sqlite::Database::Access::kWrite,
                            output.path().string());
  // The draft needs no journal: if anything fails, all of it is thrown away.
  database.execute(
      fmt::format("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                  "PRAGMA application_id = {}; PRAGMA user_version = {}; BEGIN; {}",
                  kCityApplicationId, kCityFormatVersion, kSchema));
  return database;
}

CityWriter::CityWriter(const std::filesystem::path& path, OldEdits old_edits)
    : output_(path, std::move(old_edits)),
      database_(open_draft(output_)),
      rows_(database_),
      insert_street_(database_, "INSERT INTO streets VALUES (?)") {}

void CityWriter::add_object(const ObjectRecord& record) {
  rows_.insert(ObjectId{next_id_++}, record);
  for (const std::string* bytes :
       {&record.name, &record.encoded_mesh, &record.encoded_coarse_mesh, &record.encoded_skin})
    digest_ = extended(digest_, *bytes);
  for (const auto& texture : record.textures) digest_ = extended(digest_, texture->levels.front());
}

void CityWriter::add_street(const Path& centre_line) {
  insert_street_.with(sqlite::Blob{encode_path(centre_line)}).step();
}

void CityWriter::commit(const CityInfo& info, const Finish& finish) {
  sqlite::Statement(database_, "INSERT INTO info VALUES (?, ?, ?, ?)")
      .with(info.crs, info.attribution, to_grid(info.ground_z), static_cast<std::int64_t>(digest_))
      .step();
  for (const auto& terrain : {info.terrain, info.underlay}) {
    if (terrain)
      sqlite::Statement(database_, "INSERT INTO terrain VALUES (?)")
          .with(sqlite::Blob{terrain->encode()})
          .step();
  }
  database_.execute("CREATE INDEX names ON objects (name); COMMIT");
  finish(output_.draft_path(), database_);
  output_.commit();
}

}  // namespace sightline
