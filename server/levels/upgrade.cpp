#include "server/levels/upgrade.h"

#include "server/levels/grouping.h"
#include "server/scene/damage.h"
#include "server/scene/schema.h"
#include "server/scene/texture_rows.h"
#include "server/search/indexing.h"

namespace sightline {
namespace {

bool has_sound_groups(CityFile& file) {
  try {
    return file.grouped_at() && has_roofscapes(file.database()) &&
           damaged_groups(file, file.load_scene()).empty();
  } catch (const GroupFault&) {
    return false;
  }
}

}  // namespace

std::vector<GroupRecord> make_groups(CityFile& file, const GroupingProgress& progress) {
  const PagedVector<Object> objects(file.load_objects());
  IdSet tiles;
  for (std::uint32_t i = 0; i < objects.size(); ++i) {
    if (objects[i].kind == ObjectKind::kGround && is_land_tile(objects[i], file.name(ObjectId{i})))
      tiles.push_back(ObjectId{i});
  }
  PagedVector<Group> groups;
  std::vector<GroupRecord> records;
  build_groups({objects, groups, lowest_ground(objects.first_items(), file.info()),
                [&](ObjectId id, Level level) {
                  return is_group(id) ? records[group_index(id)].encoded_mesh
                                      : file.encoded_mesh(id, level);
                },
                [&](ObjectId, const GroupRecord& record) { records.push_back(record); },
                [&](std::size_t done, std::size_t total) {
                  if (progress) progress("merging distant levels", done, total);
                },
                std::bind_front(find_texture_level, std::cref(file.database()))},
               tiles);
  return records;
}

std::size_t add_groups(const std::filesystem::path& draft, const sqlite::Database& database,
                       const GroupingProgress& progress) {
  CityFile file(draft);
  std::optional one_view = file.hold();
  const std::vector<GroupRecord> groups = make_groups(file, progress);
  const auto revision = file.load_history().size() - 1;
  one_view.reset();

  sqlite::Transaction transaction(database);
  for (std::size_t i = 0; i < groups.size(); ++i) insert_group(database, group_id(i), groups[i]);
  note_grouping(database, revision);
  transaction.commit();
  return groups.size();
}

std::optional<std::size_t> upgrade_city(const std::filesystem::path& from,
                                        const CityCopy::Destination& to,
                                        const AddPatches& add_patches,
                                        const GroupingProgress& progress) {
  CityFile file(from);
  const bool keeps_groups = has_sound_groups(file);
  if (keeps_groups && format_version(file.database()) == kCityFormatVersion &&
      Gazetteer::is_in(file.database()))
    return std::nullopt;
  if (progress) progress("checking", 0, 1);
  CityCopy copy(from, to, keeps_groups);
  const sqlite::Database& draft = copy.draft();
  if (!keeps_groups) delete_groups(draft);
  draft.execute("COMMIT");
  std::size_t groups = keeps_groups ? 0 : add_groups(copy.draft_path(), draft, progress);
  if (!keeps_groups && add_patches) groups += add_patches(copy.draft_path(), draft, progress);
  add_gazetteer(draft);
  copy.commit();
  return groups;
}

}  // namespace sightline
