#include "server/export/stored_levels.h"

#include "common/codec/dense_codec.h"
#include "server/levels/grouping.h"
#include "server/levels/upgrade.h"
#include "server/scene/damage.h"
#include "server/scene/texture_rows.h"

namespace sightline {
namespace {

Scene with_groups(Scene scene, std::span<const GroupRecord> records) {
  if (records.empty()) return scene;
  std::vector<Group> groups;
  // Their images are in no file.
  for (const GroupRecord& record : records) groups.emplace_back(record.group).node.skin = nullptr;
  return Scene({scene.objects().begin(), scene.objects().end()}, std::move(groups));
}

}  // namespace

StoredLevels::StoredLevels(CityFile& file, bool gives_attributes)
    : file_(file),
      gives_attributes_(gives_attributes),
      made_groups_(file.grouped_at() ? std::vector<GroupRecord>() : make_groups(file)),
      scene_(with_groups(file.load_scene(), made_groups_)),
      lowest_ground_(sightline::lowest_ground(scene_.objects(), file.info())) {}

void StoredLevels::fail(ObjectId id, std::string_view damage) {
  const std::scoped_lock lock(mutex_);
  throw Error("{}: {}; `sightline check` lists all that is damaged", file_.describe(id), damage);
}

std::string StoredLevels::name(ObjectId object) {
  const std::scoped_lock lock(mutex_);
  return file_.name(object);
}

std::string StoredLevels::attributes(ObjectId object) {
  const std::scoped_lock lock(mutex_);
  return gives_attributes_ ? file_.attributes(object) : std::string();
}

Mesh StoredLevels::mesh(ObjectId node, Level level) {
  std::unique_lock lock(mutex_);
  const MeshRow row = is_group(node) && !made_groups_.empty()
                          ? MeshRow{made_groups_[group_index(node)].encoded_mesh}
                          : read_mesh_row(file_, node, level);
  lock.unlock();
  Mesh mesh;
  if (const auto damage = damage_in(row, scene_[node], level, &mesh)) fail(node, *damage);
  return mesh;
}

MeshPiece StoredLevels::skin(ObjectId object) {
  std::unique_lock lock(mutex_);
  const MeshRow row = read_mesh_row(file_, object, Level::kSkin);
  lock.unlock();
  MeshPiece skinned;
  if (const auto damage = damage_in_skin(row, scene_[object], skinned)) fail(object, *damage);
  return skinned;
}

DenseMesh StoredLevels::dense(ObjectId object) {
  std::unique_lock lock(mutex_);
  const MeshRow row = read_mesh_row(file_, object, Level::kFull);
  lock.unlock();
  MeshPiece unused;
  if (const auto damage = scene_[object].skin ? damage_in_skin(row, scene_[object], unused)
                                              : damage_in(row, scene_[object], Level::kFull))
    fail(object, *damage);
  return decode_dense(row.encoded);
}

std::string StoredLevels::texture(ObjectId id, Lod lod) {
  std::unique_lock lock(mutex_);
  std::optional<std::string> level = find_texture_level(file_.database(), id, lod);
  lock.unlock();
  if (!level) fail(id, "a level is missing, or not as it was written");
  return std::move(*level);
}

}  // namespace sightline
