#include "server/levels/upgrade.h"

#include "server/levels/grouping.h"
#include "server/scene/damage.h"
#include "server/scene/texture_rows.h"

namespace sightline {
namespace {

/// As the writer has made it since version 2.
Digest digest_of(CityFile& file) {
  Digest digest = Digest::kOfNothing;
  for (std::uint32_t i = 0, count = static_cast<std::uint32_t>(file.load_objects().size());
       i < count; ++i)
    digest = extended(extended(digest, file.name(ObjectId{i})), file.encoded_mesh(ObjectId{i}));
  return digest;
}

bool is_up_to_date(const std::filesystem::path& path) {
  CityFile file(path);
  try {
    return file.grouped_at() && damaged_groups(file, file.load_scene()).empty();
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
  const auto revision = static_cast<std::int64_t>(file.load_history().size() - 1);
  one_view.reset();

  sqlite::Transaction transaction(database);
  for (std::size_t i = 0; i < groups.size(); ++i) insert_group(database, group_id(i), groups[i]);
  sqlite::Statement(database, "INSERT INTO grouping VALUES (?)").with(revision).step();
  transaction.commit();
  return groups.size();
}

std::optional<std::size_t> upgrade_city(const std::filesystem::path& from,
                                        const CityCopy::Destination& to,
                                        const GroupingProgress& progress) {
  if (is_up_to_date(from)) return std::nullopt;
  if (progress) progress("checking", 0, 1);
  CityCopy copy(from, to, false);
  CityFile& old = copy.original();
  const sqlite::Database& draft = copy.draft();
  if (old.is_of_version_1()) {
    draft.execute(fmt::format("ALTER TABLE info ADD COLUMN digest INTEGER NOT NULL DEFAULT {}",
                              static_cast<std::int64_t>(digest_of(old))));
  }
  draft.execute("DELETE FROM grouping; DELETE FROM group_meshes; DELETE FROM object_groups");
  draft.execute("CREATE INDEX IF NOT EXISTS names ON objects (name); COMMIT");
  const std::size_t groups = add_groups(copy.draft_path(), draft, progress);
  copy.commit();
  return groups;
}

}  // namespace sightline
