#include "server/edit/compaction.h"

#include "server/edit/edited_names.h"
#include "server/search/indexing.h"

namespace sightline {
namespace {

void forget_the_past(const sqlite::Database& draft) {
  for (const char* table : {"meshes", "prisms", "shells", "attributes"})
    draft.execute(fmt::format("DELETE FROM {} WHERE object IN removals", table));
  // A texture keeps its row in `textures`, and so its id. An edit that brings it again refills it.
  const std::string old_groups = "object_groups WHERE removed_by > 0";
  draft.execute(
      fmt::format("DELETE FROM texture_levels WHERE texture NOT IN (SELECT texture FROM sides "
                  "WHERE object NOT IN removals AND object NOT IN (SELECT id + {} FROM {}))",
                  kFirstGroupId, old_groups));
  for (const char* table : {"group_meshes", "group_skins"})
    draft.execute(fmt::format("DELETE FROM {} WHERE id IN (SELECT id FROM {})", table, old_groups));
  draft.execute(fmt::format(
      "UPDATE edits SET request = x'' WHERE number <= (SELECT max(number) FROM edits) - {};"
      "INSERT INTO compactions SELECT count(*) FROM edits",
      kEditsKeptWhole));
}

}  // namespace

void compact_city(const std::filesystem::path& from, const CityCopy::Destination& to,
                  const GroupingProgress& progress) {
  if (!CityFile(from).grouped_at())
    throw Error("{}: is of an older format; run `sightline upgrade` on it first", from.string());
  if (progress) progress("checking", 0, 1);
  CityCopy copy(from, to, true);
  EditedNames::of(copy.draft()).note_in(copy.draft());
  forget_the_past(copy.draft());
  add_gazetteer(copy.draft());
  copy.draft().execute("COMMIT; VACUUM");
  copy.commit();
}

}  // namespace sightline
