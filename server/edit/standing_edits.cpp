#include "server/edit/standing_edits.h"

#include "server/edit/edit_transaction.h"
#include "server/edit/edited_names.h"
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

/// `ids` are all that have had the name, in order. An object is never altered: a move, and a broken
/// shell, each put a copy after it.
Namesakes sort_out(const IdSet& ids, const EditedNames::Past& past, const Scene& scene) {
  Namesakes all;
  IdSet removed;
  for (const ObjectId id : ids) (scene[id].is_removed ? removed : all.standing).push_back(id);
  if (!past.is_imported) return all;
  if (!past.was_added) {
    all.imported.assign(ids.begin(), ids.begin() + std::ssize(all.standing));
    all.shift = shift_between(scene, all.imported, all.standing);
  }
  if (!all.shift) all.imported = std::move(removed);
  return all;
}

std::map<std::string, Namesakes> edited_objects(CityFile& file, const Scene& scene,
                                                const IsInSources& is_in_sources) {
  EditedNames edited = EditedNames::of(file.database());
  const std::size_t imported = edited.is_complete ? 0 : surely_imported(file, scene);
  for (std::uint32_t i = 0; !edited.is_complete && i < scene.object_count(); ++i) {
    if (i >= imported || scene[ObjectId{i}].is_removed) edited.names[file.name(ObjectId{i})];
  }
  std::map<std::string, Namesakes> objects;
  sqlite::Statement rows(file.database(), "SELECT id FROM objects WHERE name = ? ORDER BY id");
  for (auto& [name, past] : edited.names) {
    IdSet ids;
    for (rows.with(name); rows.step();) ids.push_back(static_cast<ObjectId>(rows.integer(0)));
    if (ids.empty()) throw Error("its edits name '{}', which it does not have", name);
    if (!edited.is_complete) {
      // In doubt, what has gone was imported and what stands was added. So no edit is lost.
      past.is_imported = index_of(ids.front()) < imported || scene[ids.back()].is_removed ||
                         is_in_sources(name, scene[ids.front()].bounds);
    }
    Namesakes& all = objects[name] = sort_out(ids, past, scene);
    // A copy in the old place is in a broken shell, or else has replaced its like.
    if (!edited.is_complete && all.shift == GridPoint(0) && all.standing != all.imported &&
        std::ranges::none_of(all.standing, std::bind_front(&CityFile::may_be_in_a_shell, &file)))
      all.shift.reset();
  }
  return objects;
}

TextureRecords textures_in(const CityFile& file, ObjectId id, const SkinInfo& skin) {
  TextureRecords textures;
  for (const Side& side : skin.sides) {
    textures.push_back(find_texture(file.database(), side));
    if (!textures.back()) throw Error("a texture of {} is damaged", file.describe(id));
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

std::vector<StandingEdit> applied_edits(CityFile& file, const Scene& scene,
                                        const IsInSources& is_in_sources) {
  const Box land = land_of(scene);
  std::vector<StandingEdit> edits;
  const auto edit_of = [&](const IdSet& ids) -> wire::Edit& {
    StandingEdit& standing = edits.emplace_back(StandingEdit{.crs = file.info().crs});
    for (const ObjectId id : ids) standing.places.push_back(scene[id].bounds);
    standing.ground_z = ground_under(plan(standing.bounds()), scene, file.info(), land);
    standing.is_on_land = plan(land).contains(plan(standing.bounds()).centre());
    return standing.edit;
  };
  for (const auto& [name, all] : edited_objects(file, scene, is_in_sources)) {
    if (all.shift == GridPoint(0)) continue;
    if (all.shift) {
      wire::Move& move = *edit_of(all.imported).mutable_move();
      move.set_name(name);
      *move.mutable_by() = to_wire(to_metres(*all.shift));
      const Box start = edits.back().bounds();
      const Box end{start.min + to_metres(*all.shift), start.max + to_metres(*all.shift)};
      edits.back().climb_m =
          ground_under(plan(end), scene, file.info(), land) - edits.back().ground_z;
      continue;
    }
    if (!all.imported.empty()) edit_of(all.imported).mutable_remove()->set_name(name);
    if (all.standing.empty()) continue;
    wire::Addition& addition = *edit_of(all.standing).mutable_add();
    for (const ObjectId id : all.standing) append(addition, record_in(file, id, scene[id]), false);
  }
  return edits;
}

}  // namespace sightline
