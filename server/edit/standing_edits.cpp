#include "server/edit/standing_edits.h"

#include <map>
#include <set>

#include "server/edit/draft.h"
#include "server/edit/new_objects.h"

namespace sightline {
namespace {

/// The objects of one name that edits have touched.
struct Namesakes {
  IdSet imported;
  IdSet standing;
  /// From the first to the second, if those are the same objects.
  std::optional<GridPoint> shift;
};

/// The names that an edit has given to new objects.
struct AddedNames {
  std::set<std::string> known;
  /// False if an earlier release compacted the file, and noted none.
  bool is_complete = true;
};

AddedNames additions_in(const sqlite::Database& database) {
  AddedNames added;
  const bool has_notes = database.has_table("additions");
  if (has_notes) {
    for (sqlite::Statement row(database, "SELECT name FROM additions"); row.step();)
      added.known.emplace(row.bytes(0));
  }
  for (sqlite::Statement row(database, "SELECT request FROM edits"); row.step();) {
    wire::Edit edit;
    edit.ParseFromString(std::string(row.bytes(0)));
    if (edit.kind_case() == wire::Edit::KIND_NOT_SET && !has_notes) added.is_complete = false;
    for (const wire::NewObject& object : edit.add().objects()) added.known.insert(object.name());
  }
  return added;
}

/// Nothing unless the two have the same shapes, and one shift takes each to its like.
std::optional<GridPoint> shift_between(const Scene& scene, IdSet from, IdSet to) {
  if (from.empty() || from.size() != to.size()) return std::nullopt;
  const auto corner = [&](ObjectId id) { return to_grid(scene[id].bounds.min); };
  const auto shape = [&](ObjectId id) {
    const GridPoint size = to_grid(scene[id].bounds.max) - corner(id);
    return std::tuple(scene[id].vertices, scene[id].triangles, size.x, size.y, size.z);
  };
  for (IdSet* ids : {&from, &to}) {
    std::ranges::sort(*ids, {}, [&](ObjectId id) {
      return std::tuple(shape(id), corner(id).x, corner(id).y, corner(id).z);
    });
  }
  const GridPoint shift = corner(to.front()) - corner(from.front());
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (shape(from[i]) != shape(to[i]) || corner(from[i]) + shift != corner(to[i]))
      return std::nullopt;
  }
  return shift;
}

std::map<std::string, Namesakes> edited_names(CityFile& file, const Scene& scene) {
  const std::size_t imported = imported_object_count(file, scene);
  const AddedNames added = additions_in(file.database());
  std::map<std::string, Namesakes> names;
  for (const std::string& name : added.known) names[name];
  for (std::uint32_t i = 0; i < scene.object_count(); ++i) {
    if (i >= imported || scene[ObjectId{i}].is_removed) names[file.name(ObjectId{i})];
  }
  sqlite::Statement rows(file.database(), "SELECT id FROM objects WHERE name = ? ORDER BY id");
  for (auto& [name, all] : names) {
    const bool was_added = added.known.contains(name);
    for (rows.with(name); rows.step();) {
      const auto id = static_cast<ObjectId>(rows.integer(0));
      const bool must_be_imported = all.imported.empty() && !was_added && added.is_complete;
      if ((index_of(id) < imported || must_be_imported) && (!was_added || scene[id].is_removed))
        all.imported.push_back(id);
      if (!scene[id].is_removed) all.standing.push_back(id);
    }
    if (!was_added) all.shift = shift_between(scene, all.imported, all.standing);
    // What has a new id in its old place was replaced by its like, or is in a shell that was
    // broken.
    if (!added.is_complete && all.shift == GridPoint(0) &&
        std::ranges::none_of(all.standing, std::bind_front(&CityFile::may_be_in_a_shell, &file)))
      all.shift.reset();
  }
  return names;
}

TextureRecords textures_in(const CityFile& file, ObjectId id, const SkinInfo& skin) {
  TextureRecords textures;
  for (const Side& side : skin.sides) {
    std::vector<std::string> levels;
    for (Rung rung = 1; rung <= top_rung(side.texture_size); ++rung) {
      std::optional<std::string> level = find_texture_level(file.database(), side.texture, rung);
      if (!level) throw Error("a texture of {} is damaged", file.describe(id));
      levels.push_back(std::move(*level));
    }
    textures.push_back(std::make_shared<const TextureRecord>(std::move(levels)));
  }
  return textures;
}

ObjectRecord record_in(CityFile& file, ObjectId id, const Object& object) {
  ObjectRecord record{file.name(id), object, file.encoded_mesh(id)};
  record.attributes = file.attributes(id);
  if (object.coarse) record.encoded_coarse_mesh = file.encoded_mesh(id, Level::kCoarse);
  if (object.skin) {
    record.encoded_skin = file.encoded_mesh(id, Level::kSkin);
    record.textures = textures_in(file, id, *object.skin);
  }
  // An edit has only level, solid prisms, and to do without the others is safe.
  std::erase_if(record.object.occluders,
                [](const Prism& prism) { return prism.is_wall || !prism.is_level(); });
  if (!std::ranges::all_of(object.envelope, &Prism::is_level)) record.object.envelope.clear();
  return record;
}

/// The first groups were made of the imported objects alone, from the lowest level up.
std::size_t objects_in_first_groups(const Scene& scene) {
  std::size_t count = 0;
  std::set<std::tuple<int, std::int64_t, std::int64_t>> squares;
  for (std::size_t i = 0; i < scene.groups().size(); ++i) {
    const Group& group = scene.groups()[i];
    const Square& square = group.square;
    if (square.is_land) continue;
    const bool is_lower = !squares.empty() && square.level < std::get<0>(*squares.rbegin());
    if (is_lower || !squares.emplace(square.level, square.x, square.y).second) break;
    for (const ObjectId member : group.members) {
      if (!is_group(member)) count = std::max<std::size_t>(count, index_of(member) + 1);
    }
  }
  return count;
}

}  // namespace

const std::string& StandingEdit::name() const {
  if (edit.has_add()) return edit.add().objects(0).name();
  return edit.has_move() ? edit.move().name() : edit.remove().name();
}

const char* StandingEdit::action() const {
  if (edit.has_add()) return "add";
  return edit.has_move() ? "move" : "remove";
}

Box StandingEdit::bounds() const {
  Box all;
  for (const Box& place : places) all.add(place);
  return all;
}

/// No file says so. But no edit adds a tile of ground, and those lie among and round the rest, so
/// hardly anything that was imported comes after the last of them; and the groups have what does.
std::size_t imported_object_count(CityFile& file, const Scene& scene) {
  std::size_t count = 0;
  bool has_more_than_ground = false;
  for (auto i = static_cast<std::uint32_t>(scene.object_count()); i-- > 0;) {
    const bool is_ground = scene[ObjectId{i}].kind == ObjectKind::kGround;
    if (count == 0 && is_ground && file.name(ObjectId{i}).starts_with("ground/")) count = i + 1;
    has_more_than_ground = has_more_than_ground || (count > 0 && !is_ground);
  }
  return file.grouped_at() == 0 && has_more_than_ground
             ? std::max(count, objects_in_first_groups(scene))
             : count;
}

std::vector<StandingEdit> applied_edits(CityFile& file, const Scene& scene) {
  const Box land = land_of(scene);
  std::vector<StandingEdit> edits;
  const auto edit_of = [&](const IdSet& ids) -> wire::Edit& {
    StandingEdit& standing = edits.emplace_back(StandingEdit{.crs = file.info().crs});
    for (const ObjectId id : ids) standing.places.push_back(scene[id].bounds);
    standing.ground_z = ground_under(plan(standing.bounds()), scene, file.info(), land);
    standing.is_on_land = plan(land).contains(plan(standing.bounds()).centre());
    return standing.edit;
  };
  for (const auto& [name, all] : edited_names(file, scene)) {
    if (all.shift == GridPoint(0)) continue;
    if (all.shift) {
      wire::Move& move = *edit_of(all.imported).mutable_move();
      move.set_name(name);
      *move.mutable_by() = to_wire(to_metres(*all.shift));
      continue;
    }
    if (!all.imported.empty()) edit_of(all.imported).mutable_remove()->set_name(name);
    if (all.standing.empty()) continue;
    wire::Addition& addition = *edit_of(all.standing).mutable_add();
    for (const ObjectId id : all.standing) append(addition, record_in(file, id, scene[id]), false);
  }
  return edits;
}

std::vector<std::string> added_names(CityFile& file) {
  std::vector<std::string> names;
  for (const auto& [name, all] : edited_names(file, file.load_scene())) {
    if (all.imported.empty() || (!all.shift && !all.standing.empty())) names.push_back(name);
  }
  return names;
}

}  // namespace sightline
