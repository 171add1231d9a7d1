#include "server/scene/city_file.h"

#include <unistd.h>

#include "common/codec/dense_codec.h"
#include "common/codec/mesh_codec.h"
#include "common/codec/polygon_codec.h"
#include "common/error.h"
#include "server/scene/group_rows.h"
#include "server/scene/object_rows.h"
#include "server/scene/schema.h"

namespace sightline {
namespace {

using Access = sqlite::Database::Access;

[[noreturn]] void fail_as_damaged(const std::string& name, std::string_view damage) {
  throw Error("{}: {}; the file is damaged, so copy or import it again", name, damage);
}

std::uintmax_t size_of(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || eaccess(path.c_str(), R_OK) != 0) {
    throw Error("{}: cannot read: {}; name a file made by `sightline generate` or `import`",
                path.string(), error ? error.message() : last_system_error());
  }
  return size;
}

/// Reads SQLite's 100-byte header directly, because SQLite itself would say only "malformed", and
/// not until it came to a missing page.
void check_header(const sqlite::Database& database, const std::filesystem::path& path) {
  const sqlite::Transaction between_edits(database);
  try {
    database.execute("PRAGMA user_version");
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error&) {
    // The header will say why.
  }
  const std::string name = path.string();
  const std::uintmax_t file_size = size_of(path);
  const std::string header = database.first_bytes(100);
  const auto field = [&](std::size_t offset, std::size_t size) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i) {
      value = value << 8 | static_cast<unsigned char>(header[offset + i]);
    }
    return value;
  };

  if (file_size == 0) throw Error("{}: is empty; copy or import it again", name);
  const bool is_sqlite = std::string_view(header.data(), 15) == "SQLite format 3";
  if (!is_sqlite || (file_size >= header.size() && field(68, 4) != kCityApplicationId)) {
    throw Error("{}: is not a .city file; make one with `sightline import` or `generate`", name);
  }
  if (const std::uint64_t version = field(60, 4); version > kCityFormatVersion) {
    throw Error("{}: has format version {}, newer than this release reads ({}); upgrade Sightline",
                name, version, kCityFormatVersion);
  }
  const std::uint64_t page_size = field(16, 2) == 1 ? 65536 : field(16, 2);
  if (file_size < std::max<std::uint64_t>(page_size * field(28, 4), header.size())) {
    throw Error("{}: is truncated after {} bytes; copy or import it again", name, file_size);
  }
}

sqlite::Database open_database(const std::filesystem::path& path) {
  size_of(path);
  // A server died in the middle of an edit. Any read undoes that, given the right to write.
  if (std::error_code ignored; exists(journal_of(path), ignored))
    sqlite::Database(path, Access::kWrite, path.string()).execute("PRAGMA user_version");
  sqlite::Database database(path, Access::kRead, path.string());
  check_header(database, path);
  adapt(database);
  return database;
}

std::vector<Digest> history_in(const sqlite::Database& database, const std::string& name) {
  std::vector<Digest> history;
  sqlite::Statement row(
      database, "SELECT 0, digest FROM info UNION ALL SELECT number, digest FROM edits ORDER BY 1");
  while (row.step()) {
    if (std::cmp_not_equal(row.integer(0), history.size()))
      fail_as_damaged(name, "its record of edits has a gap");
    history.push_back(static_cast<Digest>(row.integer(1)));
  }
  return history;
}

}  // namespace

template <typename Decode>
auto CityFile::decoded(Decode decode, std::string_view bytes, std::optional<ObjectId> owner) const {
  try {
    return decode(bytes);
  } catch (const Error& error) {
    fail(owner ? fmt::format("{}: {}", describe(*owner), error.what()) : error.what());
  }
}

CityFile::CityFile(const std::filesystem::path& path)
    : path_(path.string()),
      database_(open_database(path)),
      select_name_(database_, "SELECT name FROM objects WHERE id = ?"),
      select_mesh_(database_, "SELECT mesh FROM meshes WHERE object = ? AND level = ?") {
  sqlite::Statement row(database_, "SELECT crs, attribution, ground_mm FROM info");
  if (!row.step()) fail("it has no info row");
  info_ = {std::string(row.bytes(0)), std::string(row.bytes(1)), to_metres(row.integer(2))};
  if (!in_range(Vec3(info_.ground_z))) fail("its ground is out of range");
  if (sqlite::Statement datum(database_, "SELECT name, zero_mm FROM datum"); datum.step())
    info_.datum = {std::string(datum.bytes(0)), to_metres(datum.integer(1))};

  for (sqlite::Statement terrain(database_, "SELECT heights FROM terrain ORDER BY rowid");
       terrain.step();) {
    (info_.terrain ? info_.underlay : info_.terrain) =
        std::make_shared<const Terrain>(decoded(Terrain::decode, terrain.bytes(0)));
  }
  if (const auto feature =
          sqlite::Statement(database_, "SELECT feature FROM needs WHERE feature NOT IN (?, ?)")
              .with(kScansFeature, kRoofscapesFeature)
              .only_value())
    throw Error("{}: needs '{}', which this release does not have; upgrade Sightline", path_,
                *feature);
  grouped_at_ = grouped_at_in(database_);
}

sqlite::Transaction CityFile::hold() const {
  sqlite::Transaction transaction(database_);
  database_.execute("SELECT 1 FROM sqlite_master LIMIT 0");  // An edit may have added tables.
  return transaction;
}

void CityFile::fail(std::string_view damage) const {
  fail_as_damaged(path_, damage);
}

std::vector<Object> CityFile::load_objects() const {
  std::vector<Object> objects;
  sqlite::Statement row(database_,
                        "SELECT id, kind, x0_mm, y0_mm, z0_mm, x1_mm, y1_mm, z1_mm, vertices, "
                        "triangles FROM objects ORDER BY id");
  const auto point = [&](int column) {
    return to_metres(
        GridPoint{row.integer(column), row.integer(column + 1), row.integer(column + 2)});
  };
  while (row.step()) {
    const Box bounds{point(2), point(5)};
    if (std::cmp_not_equal(row.integer(0), objects.size())) {
      fail(fmt::format("object {} is missing", objects.size()));
    }
    if (!in_range(bounds.min) || !in_range(bounds.max) || !bounds.overlaps(bounds)) {
      fail(fmt::format("object {} has impossible bounds", objects.size()));
    }
    objects.push_back({static_cast<ObjectKind>(row.integer(1)), bounds,
                       static_cast<std::uint32_t>(row.integer(8)),
                       static_cast<std::uint32_t>(row.integer(9))});
  }
  if (objects.empty()) fail("it has no objects");

  sqlite::Statement level(
      database_, "SELECT object, vertices, triangles, error_mm FROM levels WHERE level = 1");
  while (level.step()) {
    const auto owner = static_cast<std::uint64_t>(level.integer(0));
    if (owner >= objects.size() || level.integer(3) <= 0) fail("a level of detail is out of range");
    objects[owner].coarse = {static_cast<std::uint32_t>(level.integer(1)),
                             static_cast<std::uint32_t>(level.integer(2)),
                             static_cast<float>(to_metres(level.integer(3)))};
  }
  for (sqlite::Statement facade(database_, "SELECT object FROM facades"); facade.step();) {
    const auto owner = static_cast<std::uint64_t>(facade.integer(0));
    if (owner >= objects.size() || !objects[owner].coarse) fail("a facade is of no building");
    objects[owner].coarse->lacks_only_facades = true;
  }
  try {
    read_skins(database_, ObjectId{0}, objects.size(),
               [&](std::size_t i) -> Object& { return objects[i]; });
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error& error) {
    fail(error.what());
  }
  for (sqlite::Statement removal(database_, "SELECT object FROM removals"); removal.step();) {
    const auto id = static_cast<std::uint64_t>(removal.integer(0));
    if (id >= objects.size()) fail("a removal is of no object");
    objects[id].mark_removed();
  }
  if (std::ranges::all_of(objects, &Object::is_removed)) fail("all its objects are removed");
  return objects;
}

Scene CityFile::load_scene() const {
  const sqlite::Transaction one_view = hold();
  std::vector<Object> objects = load_objects();
  sqlite::Statement row(
      database_, "SELECT object, role, bottom_mm, top_mm, rise_x, rise_y, footprint FROM prisms");
  while (row.step()) {
    const auto owner = static_cast<std::uint64_t>(row.integer(0));
    Prism prism{decoded(decode_polygon, row.bytes(6), static_cast<ObjectId>(owner)),
                to_metres(row.integer(2)),
                to_metres(row.integer(3)),
                {row.real(4), row.real(5)}};
    if (owner >= objects.size()) fail("a prism belongs to no object");
    if (!in_range({prism.rise, prism.top})) fail("a prism is out of range");
    if (objects[owner].is_removed) continue;
    if (row.integer(1) == static_cast<int>(PrismRole::kObstacle)) {
      if (!objects[owner].dense) fail("an obstacle is of no scan");
      auto dense = std::make_shared<DenseInfo>(*objects[owner].dense);
      dense->obstacles.push_back(std::move(prism));
      objects[owner].dense = std::move(dense);
      continue;
    }
    prism.is_wall = row.integer(1) == static_cast<int>(PrismRole::kWall);
    prism.is_ridge = row.integer(1) == static_cast<int>(PrismRole::kRidge);
    const bool occludes =
        prism.is_wall || prism.is_ridge || row.integer(1) == static_cast<int>(PrismRole::kOccluder);
    (occludes ? objects[owner].occluders : objects[owner].envelope).push_back(std::move(prism));
  }
  std::vector<Group> groups;
  try {
    if (grouped_at_) groups = read_groups(database_, objects);
  } catch (const GroupFault& fault) {
    throw GroupFault("{}: {}; the file is damaged, but `sightline upgrade` makes its groups anew",
                     path_, fault.what());
  }
  return Scene(std::move(objects), std::move(groups));
}

std::vector<Path> CityFile::load_streets() const {
  std::vector<Path> streets;
  sqlite::Statement row(database_, "SELECT path FROM streets");
  while (row.step()) streets.push_back(decoded(decode_path, row.bytes(0)));
  return streets;
}

std::vector<Digest> CityFile::load_history() const {
  return history_in(database_, path_);
}

std::vector<Digest> CityFile::history_of(const std::filesystem::path& path,
                                         std::chrono::milliseconds patience) {
  size_of(path);
  const sqlite::Database database(path, Access::kRead, path.string());
  database.set_patience(patience);
  check_header(database, path);
  adapt(database);
  return history_in(database, path.string());
}

std::string CityFile::describe(ObjectId id) const {
  if (is_texture(id)) return fmt::format("texture {}", texture_index(id));
  if (is_group(id)) return fmt::format("group {}", group_index(id));
  try {
    const auto name = sqlite::Statement(database_, "SELECT name FROM objects WHERE id = ?")
                          .with(index_of(id))
                          .only_value();
    if (name) return fmt::format("object {} ({})", index_of(id), *name);
  } catch (const Error&) {
    // Its number will have to do.
  }
  return fmt::format("object {}", index_of(id));
}

bool CityFile::may_be_in_a_shell(ObjectId id) const {
  return sqlite::Statement(database_, "SELECT 1 FROM shells WHERE object = ?")
      .with(index_of(id))
      .step();
}

std::string CityFile::name(ObjectId id) {
  std::optional<std::string> name = select_name_.with(index_of(id)).only_value();
  if (!name) fail(fmt::format("object {} is missing", index_of(id)));
  return std::move(*name);
}

std::string CityFile::attributes(ObjectId id) const {
  return attributes_in(database_, id);
}

std::optional<std::string> CityFile::find_encoded_mesh(ObjectId id, Level level) {
  if (is_group(id)) return find_group_mesh(database_, id, level);
  std::optional<std::string> bytes =
      select_mesh_.with(index_of(id), static_cast<int>(level)).only_value();
  if (bytes || level != Level::kSkin) return bytes;
  bytes = find_encoded_mesh(id, Level::kFull);
  return bytes && is_dense(*bytes) ? bytes : std::nullopt;
}

std::string CityFile::encoded_mesh(ObjectId id, Level level) {
  std::optional<std::string> bytes = find_encoded_mesh(id, level);
  if (!bytes) fail(fmt::format("{} has no mesh", describe(id)));
  return std::move(*bytes);
}

Mesh CityFile::mesh(ObjectId id, Level level) {
  return decoded(decode_mesh, encoded_mesh(id, level), id);
}

}  // namespace sightline
