#include "server/scene/object_rows.h"

#include "common/codec/polygon_codec.h"
#include "common/geometry/detail.h"
#include "server/scene/city_format.h"

namespace sightline {

ObjectRows::ObjectRows(const sqlite::Database& database)
    : insert_object_(database, "INSERT INTO objects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"),
      insert_mesh_(database, "INSERT INTO meshes VALUES (?, ?, ?)"),
      insert_level_(database, "INSERT INTO levels VALUES (?, ?, ?, ?, ?)"),
      insert_prism_(database, "INSERT INTO prisms VALUES (?, ?, ?, ?, ?, ?, ?)"),
      insert_shell_(database, "INSERT INTO shells VALUES (?, ?)"),
      insert_attributes_(database, "INSERT INTO attributes VALUES (?, ?)"),
      insert_facades_(database, "INSERT INTO facades VALUES (?)"),
      textures_(database) {}

Object ObjectRows::insert(ObjectId id, const ObjectRecord& record) {
  Object object = record.object;
  const GridPoint min = to_grid(object.bounds.min);
  const GridPoint max = to_grid(object.bounds.max);
  insert_object_
      .with(index_of(id), record.name, static_cast<int>(object.kind), min.x, min.y, min.z, max.x,
            max.y, max.z, object.vertices, object.triangles)
      .step();
  insert_mesh_.with(index_of(id), static_cast<int>(Level::kFull), sqlite::Blob{record.encoded_mesh})
      .step();
  if (const std::optional<CoarseLevel>& coarse = object.coarse) {
    const auto level = static_cast<int>(Level::kCoarse);
    insert_mesh_.with(index_of(id), level, sqlite::Blob{record.encoded_coarse_mesh}).step();
    insert_level_
        .with(index_of(id), level, coarse->vertices, coarse->triangles, to_grid(coarse->error_m))
        .step();
    if (coarse->lacks_only_facades) insert_facades_.with(index_of(id)).step();
  }
  const auto add = [&](PrismRole role, const Prism& prism) {
    insert_prism_
        .with(index_of(id), static_cast<int>(role), to_grid(prism.bottom), to_grid(prism.top),
              sqlite::Real{prism.rise.x}, sqlite::Real{prism.rise.y},
              sqlite::Blob{encode_polygon(prism.footprint)})
        .step();
  };
  for (const Occluder& occluder : object.occluders)
    add(occluder.is_wall    ? PrismRole::kWall
        : occluder.is_ridge ? PrismRole::kRidge
                            : PrismRole::kOccluder,
        occluder);
  for (const Prism& prism : object.envelope) add(PrismRole::kEnvelope, prism);
  for (const std::uint32_t shell : record.shells) insert_shell_.with(index_of(id), shell).step();
  for (const Prism& prism : object.dense ? object.dense->obstacles : std::span<const Prism>())
    add(PrismRole::kObstacle, prism);
  if (object.skin && !object.dense) {
    insert_mesh_
        .with(index_of(id), static_cast<int>(Level::kSkin), sqlite::Blob{record.encoded_skin})
        .step();
  }
  textures_.insert(id, object, record.textures);
  if (!record.attributes.empty()) insert_attributes_.with(index_of(id), record.attributes).step();
  return object;
}

std::string attributes_in(const sqlite::Database& database, ObjectId id) {
  return sqlite::Statement(database, "SELECT json FROM attributes WHERE object = ?")
      .with(index_of(id))
      .only_value()
      .value_or("");
}

std::vector<std::string> attribute_names_in(const sqlite::Database& database) {
  std::vector<std::string> names;
  sqlite::Statement row(database,
                        "SELECT DISTINCT key FROM attributes, json_each(attributes.json) WHERE "
                        "json_valid(attributes.json) AND object NOT IN removals ORDER BY key");
  while (row.step()) names.emplace_back(row.bytes(0));
  return names;
}

}  // namespace sightline
