#include "server/scene/city_writer.h"

#include "common/detail.h"
#include "common/error.h"
#include "common/polygon_codec.h"

namespace sightline {
namespace {

constexpr const char* kSchema = R"(
CREATE TABLE info (
  crs TEXT NOT NULL,
  attribution TEXT NOT NULL,
  ground_mm INTEGER NOT NULL);
CREATE TABLE objects (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  kind INTEGER NOT NULL,
  x0_mm INTEGER NOT NULL, y0_mm INTEGER NOT NULL, z0_mm INTEGER NOT NULL,
  x1_mm INTEGER NOT NULL, y1_mm INTEGER NOT NULL, z1_mm INTEGER NOT NULL,
  vertices INTEGER NOT NULL,
  triangles INTEGER NOT NULL);
CREATE TABLE meshes (
  object INTEGER NOT NULL REFERENCES objects,
  level INTEGER NOT NULL,
  mesh BLOB NOT NULL,
  PRIMARY KEY (object, level));
CREATE TABLE levels (
  object INTEGER NOT NULL REFERENCES objects,
  level INTEGER NOT NULL,
  vertices INTEGER NOT NULL,
  triangles INTEGER NOT NULL,
  error_mm INTEGER NOT NULL);
CREATE TABLE terrain (
  heights BLOB NOT NULL);
CREATE TABLE prisms (
  object INTEGER NOT NULL REFERENCES objects,
  role INTEGER NOT NULL,
  bottom_mm INTEGER NOT NULL,
  top_mm INTEGER NOT NULL,
  rise_x REAL NOT NULL, rise_y REAL NOT NULL,
  footprint BLOB NOT NULL);
CREATE TABLE streets (
  path BLOB NOT NULL);
)";

sqlite::Database create_database(const AtomicFile& file, const std::filesystem::path& path) {
  sqlite::Database database(file.draft_path(), sqlite::Database::Access::kWrite, path.string());
  // The draft needs no journal: if anything fails, all of it is thrown away.
  database.execute(
      fmt::format("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                  "PRAGMA application_id = {}; PRAGMA user_version = {}; BEGIN; {}",
                  kCityApplicationId, kCityFormatVersion, kSchema));
  return database;
}

}  // namespace

CityWriter::CityWriter(const std::filesystem::path& path)
    : file_(path),
      database_(create_database(file_, path)),
      insert_object_(database_, "INSERT INTO objects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"),
      insert_mesh_(database_, "INSERT INTO meshes VALUES (?, ?, ?)"),
      insert_level_(database_, "INSERT INTO levels VALUES (?, ?, ?, ?, ?)"),
      insert_prism_(database_, "INSERT INTO prisms VALUES (?, ?, ?, ?, ?, ?, ?)"),
      insert_street_(database_, "INSERT INTO streets VALUES (?)") {}

void CityWriter::add_object(const ObjectRecord& record) {
  const std::int64_t id = next_id_++;
  const Object& object = record.object;
  const GridPoint min = to_grid(object.bounds.min);
  const GridPoint max = to_grid(object.bounds.max);
  insert_object_
      .with(id, record.name, static_cast<int>(object.kind), min.x, min.y, min.z, max.x, max.y,
            max.z, object.vertices, object.triangles)
      .step();
  insert_mesh_.with(id, static_cast<int>(Level::kFull), sqlite::Blob{record.encoded_mesh}).step();
  if (const std::optional<CoarseLevel>& coarse = object.coarse) {
    const auto level = static_cast<int>(Level::kCoarse);
    insert_mesh_.with(id, level, sqlite::Blob{record.encoded_coarse_mesh}).step();
    insert_level_.with(id, level, coarse->vertices, coarse->triangles, to_grid(coarse->error_m))
        .step();
  }
  const auto add = [&](PrismRole role, const Prism& prism) {
    insert_prism_
        .with(id, static_cast<int>(role), to_grid(prism.bottom), to_grid(prism.top),
              sqlite::Real{prism.rise.x}, sqlite::Real{prism.rise.y},
              sqlite::Blob{encode_polygon(prism.footprint)})
        .step();
  };
  for (const Occluder& occluder : object.occluders) add(PrismRole::kOccluder, occluder);
  for (const Prism& prism : object.envelope) add(PrismRole::kEnvelope, prism);
}

void CityWriter::add_street(const Path& centre_line) {
  insert_street_.with(sqlite::Blob{encode_path(centre_line)}).step();
}

void CityWriter::commit(const CityInfo& info) {
  sqlite::Statement(database_, "INSERT INTO info VALUES (?, ?, ?)")
      .with(info.crs, info.attribution, to_grid(info.ground_z))
      .step();
  if (info.terrain)
    sqlite::Statement(database_, "INSERT INTO terrain VALUES (?)")
        .with(sqlite::Blob{info.terrain->encode()})
        .step();
  database_.execute("COMMIT");
  file_.commit();
}

}  // namespace sightline
