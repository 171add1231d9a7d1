#include "server/edit/edited_names.h"

#include "proto/wire.h"

namespace sightline {
namespace {

/// The first groups were made of the imported objects alone, from the lowest level up, and those
/// that no edit has replaced still have their members. An edit begins at the bottom again, which
/// shows only if there is more than one level.
std::size_t objects_in_first_groups(const Scene& scene) {
  std::size_t count = 0;
  int level = 0;
  for (std::size_t i = 0; i < scene.groups().size(); ++i) {
    const Group& group = scene.groups()[i];
    if (!group.is_block()) continue;
    if (group.square.level < level) break;
    level = group.square.level;
    for (const ObjectId member : group.members) {
      if (level == 0 && !is_group(member))
        count = std::max<std::size_t>(count, index_of(member) + 1);
    }
  }
  return level > 0 ? count : 0;
}

}  // namespace

EditedNames EditedNames::of(const sqlite::Database& city) {
  EditedNames edited{.is_complete =
                         !sqlite::Statement(city, "PRAGMA table_info(forgotten_names)").step()};
  for (sqlite::Statement row(city, "SELECT * FROM edited_names"); row.step();)
    edited.names.emplace(row.bytes(0), Past{row.integer(1) != 0, row.integer(2) != 0});
  const bool has_notes = !edited.names.empty();
  for (sqlite::Statement row(city, "SELECT request FROM edits ORDER BY number"); row.step();) {
    wire::Edit edit;
    edit.ParseFromString(std::string(row.bytes(0)));
    if (edit.kind_case() == wire::Edit::KIND_NOT_SET && !has_notes) edited.is_complete = false;
    if (edit.has_remove()) edited.names.try_emplace(edit.remove().name());
    if (edit.has_move()) edited.names.try_emplace(edit.move().name());
    for (const wire::NewObject& object : edit.add().objects())
      edited.names.try_emplace(object.name(), Past{false}).first->second.was_added = true;
  }
  return edited;
}

void EditedNames::note_in(const sqlite::Database& draft) const {
  if (!is_complete) draft.execute("CREATE TABLE IF NOT EXISTS forgotten_names (unused)");
  sqlite::Statement insert(draft, "INSERT OR REPLACE INTO edited_names VALUES (?, ?, ?)");
  for (const auto& [name, past] : names)
    insert.with(name, past.is_imported ? 1 : 0, past.was_added ? 1 : 0).step();
}

std::size_t surely_imported(const CityFile& file, const Scene& scene) {
  // No addition is ground, is in a shell or has facades; and a move is never first of its name.
  const std::string query = fmt::format(
      "SELECT id FROM objects AS own WHERE (kind = {} OR id IN (SELECT object FROM shells) OR id "
      "IN facades) AND "
      "id = (SELECT min(id) FROM objects WHERE name = own.name) ORDER BY id DESC",
      static_cast<int>(ObjectKind::kGround));
  sqlite::Statement last(file.database(), query.c_str());
  const std::size_t count = last.step() ? last.integer(0) + 1 : 0;
  const auto is_built = [](const Object& object) { return object.kind != ObjectKind::kGround; };
  const bool had_groups =
      file.grouped_at() == 0 && std::ranges::any_of(scene.objects().first(count), is_built);
  return had_groups ? std::max(count, objects_in_first_groups(scene)) : count;
}

std::size_t imported_count(CityFile& file, const Scene& scene) {
  if (file.load_history().size() == 1) return scene.object_count();
  const EditedNames edited = EditedNames::of(file.database());
  std::size_t count = surely_imported(file, scene);
  sqlite::Statement first(file.database(), "SELECT min(id), name FROM objects GROUP BY name");
  while (edited.is_complete && first.step()) {
    const auto past = edited.names.find(std::string(first.bytes(1)));
    if (past == edited.names.end() || past->second.is_imported)
      count = std::max<std::size_t>(count, first.integer(0) + 1);
  }
  return count;
}

}  // namespace sightline
