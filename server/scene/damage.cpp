#include "server/scene/damage.h"

#include "common/codec/dense_codec.h"
#include "common/codec/mesh_codec.h"
#include "server/scene/map_rows.h"
#include "server/scene/texture_rows.h"

namespace sightline {
namespace {

/// SQLite's own check of its pages and indexes.
std::vector<std::string> structural_faults(const sqlite::Database& database) {
  std::vector<std::string> faults;
  try {
    for (sqlite::Statement row(database, "PRAGMA integrity_check(10)"); row.step();) {
      if (row.bytes(0) != "ok") faults.push_back(fmt::format("its database: {}", row.bytes(0)));
    }
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error&) {
    faults.emplace_back("its database is malformed");
  }
  return faults;
}

/// The digest of each edit follows from the one before and its request.
std::optional<std::int64_t> first_altered_edit(const sqlite::Database& database, Digest digest) {
  sqlite::Statement row(database, "SELECT number, digest, request FROM edits ORDER BY number");
  while (row.step()) {
    const bool is_forgotten = row.bytes(2).empty() && database.has_rows("compactions");
    digest = is_forgotten ? static_cast<Digest>(row.integer(1)) : extended(digest, row.bytes(2));
    if (digest != static_cast<Digest>(row.integer(1))) return row.integer(0);
  }
  return std::nullopt;
}

/// Extends the digest as the writer did. A texture that is in `checked` is not read whole again.
std::vector<std::string> faults_of_skin(CityFile& file, ObjectId id, const Object& object,
                                        IdBitmap& checked, Digest& digest) {
  std::vector<std::string> faults;
  const MeshRow row = read_mesh_row(file, id, Level::kSkin);
  if (!object.dense) digest = extended(digest, row.encoded);
  MeshPiece piece;
  if (const auto damage = damage_in_skin(row, object, piece)) faults.push_back(*damage);
  for (const Side& side : object.skin->sides) {
    const Lod last = checked.insert(side.texture) ? top_lod(side.texture_size) : 1;
    for (Lod lod = 1; lod <= last; ++lod) {
      const auto level = find_texture_level(file.database(), side.texture, lod);
      if (lod == 1) digest = extended(digest, level.value_or(""));
      if (!level)
        faults.push_back(fmt::format("level {} of its texture {} is missing or altered", lod,
                                     texture_index(side.texture)));
    }
  }
  return faults;
}

}  // namespace

MeshRow read_mesh_row(CityFile& file, ObjectId id, Level level) {
  try {
    std::optional<std::string> encoded = file.find_encoded_mesh(id, level);
    return encoded ? MeshRow{std::move(*encoded)} : MeshRow{.damage = "is missing"};
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error&) {
    return {.damage = "cannot be read"};
  }
}

std::optional<std::string> damage_in(const MeshRow& row, const Object& object, Level level,
                                     Mesh* decoded) {
  const bool is_full = level == Level::kFull;
  const auto its_mesh = [&](std::string_view fault) {
    return fmt::format("its {} {}", is_full ? "mesh" : "coarse mesh", fault);
  };
  if (!row.damage.empty()) return its_mesh(row.damage);
  Mesh mesh;
  try {
    mesh = decode_mesh(row.encoded);
  } catch (const Error&) {
    return its_mesh("is malformed");
  }
  const CoarseLevel stated =
      is_full ? CoarseLevel{object.vertices, object.triangles} : object.coarse.value();
  if (mesh.vertices.size() != stated.vertices || mesh.triangle_count() != stated.triangles)
    return its_mesh("is not of the stated size");
  const Box bounds = mesh.bounds();
  const Box allowed = object.bounds.grown(is_full ? 0.01 : stated.error_m);
  if (!allowed.contains(bounds.min) || !allowed.contains(bounds.max))
    return its_mesh("is not within its bounds");
  if (decoded != nullptr) *decoded = std::move(mesh);
  return std::nullopt;
}

std::optional<std::string> damage_in_skin(const MeshRow& row, const Object& object,
                                          MeshPiece& decoded) {
  if (!row.damage.empty()) return "its skin " + row.damage;
  try {
    if (object.dense) {
      std::tie(decoded.mesh, decoded.skin) = decode_dense(row.encoded).skinned();
    } else {
      decoded = decode_skin(row.encoded);
    }
  } catch (const Error&) {
    return "its skin is malformed";
  }
  const std::vector<Side>& sides = object.skin->sides;
  const Box bounds = decoded.mesh.bounds();
  const Box allowed = object.bounds.grown(0.01);
  const std::size_t triangles = decoded.mesh.triangle_count();
  if (decoded.skin.textures.size() != sides.size() || !allowed.contains(bounds.min) ||
      !allowed.contains(bounds.max) ||
      (triangles != object.triangles && (!object.coarse || triangles != object.coarse->triangles)))
    return "its skin does not fit it";
  std::ranges::transform(sides, decoded.skin.textures.begin(), &Side::texture);
  return std::nullopt;
}

std::vector<std::string> damaged_groups(CityFile& file, const Scene& scene) {
  std::vector<std::string> faults;
  IdBitmap textures;
  Digest unused{};
  for (std::size_t i = 0; i < scene.groups().size(); ++i) {
    const Object& node = scene.groups()[i].node;
    if (node.is_removed || node.triangles == 0) continue;
    std::vector<std::string> own;
    if (auto damage =
            damage_in(read_mesh_row(file, group_id(i), Level::kFull), node, Level::kFull)) {
      own.push_back(std::move(*damage));
    } else if (node.skin) {
      own = faults_of_skin(file, group_id(i), node, textures, unused);
    }
    for (const std::string& damage : own)
      faults.push_back(
          fmt::format("group {}: {}; `sightline upgrade` makes the groups anew", i, damage));
  }
  return faults;
}

FileCheck check_file(
    CityFile& file,
    const std::function<void(const std::string&, std::optional<ObjectId>)>& on_fault) {
  FileCheck check;
  const auto report = [&](const std::string& fault, std::optional<ObjectId> id = {}) {
    ++check.faults;
    on_fault(fault, id);
  };
  for (const std::string& fault : structural_faults(file.database())) report(fault);
  const Scene scene = file.load_scene();
  file.load_streets();
  try {
    read_landmarks(file.database(), 0, INT32_MAX);
  } catch (const sqlite::Locked&) {
    throw;
  } catch (const Error& error) {
    report(fmt::format("the names of streets and places: {}", error.what()));
  }
  const Digest written = file.load_history().front();

  // The writer's digest covers the objects that it wrote, and those come first.
  Digest digest = Digest::kOfNothing;
  IdBitmap textures;
  bool is_as_written = false;
  for (std::uint32_t i = 0; i < scene.object_count(); ++i) {
    const ObjectId id{i};
    const Object& object = scene[id];
    check.objects += object.is_removed ? 0 : 1;
    digest = extended(digest, file.name(id));
    for (const Level level : {Level::kFull, Level::kCoarse}) {
      if (level == Level::kCoarse && !object.coarse) continue;
      const MeshRow row = read_mesh_row(file, id, level);
      digest = extended(digest, row.encoded);
      check.meshes += object.is_removed ? 0 : 1;
      const std::optional<std::string> damage = damage_in(row, object, level);
      is_as_written = is_as_written || damage;  // It would only be the same fault again.
      if (damage && !object.is_removed)
        report(fmt::format("{}: {}", file.describe(id), *damage), id);
    }
    for (const std::string& fault : object.skin ? faults_of_skin(file, id, object, textures, digest)
                                                : std::vector<std::string>()) {
      is_as_written = true;
      if (!object.is_removed) report(fmt::format("{}: {}", file.describe(id), fault), id);
    }
    is_as_written = is_as_written || digest == written;
  }
  for (const std::string& fault : damaged_groups(file, scene)) report(fault);
  if (!is_as_written) report("a name or a mesh is not as it was written, though each can be read");
  if (const auto number = first_altered_edit(file.database(), written))
    report(fmt::format("the record of edit {} is not as it was written", *number));
  return check;
}

}  // namespace sightline
