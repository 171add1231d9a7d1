#include "server/edit/edit_transaction.h"

#include <set>

#include "common/error.h"
#include "server/edit/new_objects.h"
#include "server/levels/grouping.h"

namespace sightline {
namespace {

constexpr double kFurthestFromLandM = 100'000;

}  // namespace

double ground_under(const Rect& area, const Scene& scene, const CityInfo& info, const Box& land) {
  if (!plan(land).contains(area.min) || !plan(land).contains(area.max)) return land.min.z;
  if (const Terrain* terrain = info.drawn_ground().terrain) return terrain->range_over(area).first;
  double lowest = info.ground_z;
  for (const ObjectId id : scene.near(area, 0)) {
    if (scene[id].kind == ObjectKind::kGround) lowest = std::min(lowest, scene[id].bounds.min.z);
  }
  return lowest;
}

EditTransaction::EditTransaction(CityEditor& file, const Snapshot& before)
    : file_(file),
      before_(before),
      transaction_(file.begin()),
      objects_(before.scene().object_list()),
      groups_(before.scene().groups()),
      history_(before.history()),
      land_(before.land()) {}

wire::EditResult EditTransaction::apply(const std::string& request) {
  wire::Edit edit;
  if (!edit.ParseFromString(request) || edit.kind_case() == wire::Edit::KIND_NOT_SET)
    throw Error("the edit is of no known kind; upgrade this server");
  wire::EditResult result;
  const std::size_t first_removed = change_.removed.size();
  const std::size_t first_added = change_.added.size();
  if (edit.has_add()) {
    add(edit.add(), result);
  } else if (edit.has_remove()) {
    take_away(edit.remove().name(), result);
  } else {
    const GridPoint shift = to_grid(from_wire(edit.move().by(), "the move"));
    for (ObjectRecord& record : take_away(edit.move().name(), result)) {
      // What sealed its occluders, foundations included, stays behind.
      if (!std::exchange(record.shells, {}).empty() &&
          !std::exchange(record.object.occluders, {}).empty()) {
        result.set_no_longer_occluding(result.no_longer_occluding() + 1);
      }
      place(std::move(record), shift, result);
    }
  }
  history_.push_back(extended(digest(), request));
  if (file_.has_groups()) mend_groups(first_removed, first_added);
  file_.log(revision(), digest(), request);
  result.set_revision(revision());
  return result;
}

void EditTransaction::add(const wire::Addition& addition, wire::EditResult& result) {
  if (addition.objects().empty() || addition.objects_size() > kMaxAddedObjects) {
    throw Error("an edit may add from 1 to {} objects, and this has {}", kMaxAddedObjects,
                addition.objects_size());
  }
  for (const wire::NewObject& object : addition.objects()) {
    if (!file_.named(object.name()).empty())
      throw Error(
          "there is already an object named '{}'; remove it first, or give the new one another id",
          object.name());
  }
  const TextureRecords textures = textures_of(addition);
  std::size_t triangles = 0;
  std::vector<ObjectRecord> records;
  std::map<std::uint32_t, Rect> buildings;
  for (const wire::NewObject& object : addition.objects()) {
    const Object& made = records.emplace_back(from_wire(object, textures)).object;
    buildings[object.stands_with()].add(plan(made.bounds));
    if ((triangles += made.triangles) > kMaxAddedTriangles)
      throw Error("an edit may add up to {} triangles; split the file", kMaxAddedTriangles);
  }
  for (int i = 0; i < addition.objects_size(); ++i) {
    Object& object = records[i].object;
    double lift = addition.objects(i).is_from_the_ground() ? ground_under(plan(object.bounds)) : 0;
    if (const std::uint32_t number = addition.objects(i).stands_with(); number != 0) {
      lift = before_.info().ground().range_over(buildings[number]).first;
      object.occluders.clear();
    }
    place(std::move(records[i]), {0, 0, std::floor(lift * kGridPerMetre + 1e-6)}, result);
  }
}

std::vector<ObjectRecord> EditTransaction::take_away(const std::string& name,
                                                     wire::EditResult& result) {
  std::vector<ObjectRecord> records;
  std::set<std::uint32_t> broken_shells;
  for (const ObjectId id : file_.named(name)) {
    if (objects_[index_of(id)].kind == ObjectKind::kGround)
      throw Error("'{}' is a part of the ground, which cannot be edited", name);
    const ObjectRecord& record = records.emplace_back(erase(id));
    broken_shells.insert(record.shells.begin(), record.shells.end());
  }
  if (records.empty())
    throw Error("there is no object named '{}'; `sightline info --objects` lists the names", name);
  result.set_removed(static_cast<std::uint32_t>(records.size()));

  for (const std::uint32_t shell : broken_shells) {
    for (const ObjectId id : file_.in_shell(shell)) {
      if (objects_[index_of(id)].occluders.empty()) continue;
      ObjectRecord neighbour = erase(id);
      neighbour.object.occluders.clear();
      insert(neighbour);
      result.set_no_longer_occluding(result.no_longer_occluding() + 1);
    }
  }
  return records;
}

void EditTransaction::place(ObjectRecord record, const GridPoint& shift, wire::EditResult& result) {
  const double was_lowest = result.removed() > 0 ? record.object.bounds.min.z : kInfinity;
  try {
    translate(record, shift);
  } catch (const Error& error) {
    throw Error("'{}': {}", record.name, error.what());
  }
  const Box& bounds = record.object.bounds;
  if (const double distance = land_.distance_to(bounds); distance > kFurthestFromLandM) {
    throw Error(
        "'{}' would be {:.0f} km from the city, and the limit is {:.0f} km; check its coordinates",
        record.name, distance / 1000, kFurthestFromLandM / 1000);
  }
  // The engines take occluders to reach down for ever, which holds while nothing is seen beneath.
  if (bounds.min.z < std::min(land_.min.z, was_lowest)) {
    throw Error("'{}' would reach down to {} m, below the city's lowest ground at {} m; raise it",
                record.name, bounds.min.z, land_.min.z);
  }
  const auto floats = [&](const Occluder& occluder) {
    return occluder.bottom > ground_under(bounds_of(occluder.footprint.front())) + 1e-6;
  };
  if (std::erase_if(record.object.occluders, floats) > 0) {
    result.set_no_longer_occluding(result.no_longer_occluding() + 1);
    if (record.object.coarse) record.object.coarse->lacks_only_facades = false;
  }
  insert(record);
  result.set_added(result.added() + 1);
}

void EditTransaction::insert(const ObjectRecord& record) {
  if (objects_.size() >= kMaxObjectCount)
    throw Error("the city has used all its {} object ids; import it anew", kMaxObjectCount);
  const auto id = static_cast<ObjectId>(objects_.size());
  objects_.push_back(file_.add(id, record));
  change_.added.push_back(id);
}

ObjectRecord EditTransaction::erase(ObjectId id) {
  ObjectRecord record = file_.record(id, objects_[index_of(id)]);
  file_.remove(id);
  objects_.change(index_of(id)).mark_removed();
  change_.removed.push_back(id);
  return record;
}

/// After each edit, and not once for all, so that the ids do not depend on how edits were batched.
void EditTransaction::mend_groups(std::size_t first_removed, std::size_t first_added) {
  const std::size_t first_group = change_.removed_groups.size();
  regroup({objects_,
           groups_,
           before_.lowest_ground(),
           std::bind_front(&CityEditor::encoded_mesh, &file_),
           [&](ObjectId id, const GroupRecord& record) {
             groups_.change(group_index(id)).node = file_.add(id, record);
           },
           {},
           std::bind_front(&CityEditor::texture_level, &file_),
           file_.has_roofscapes()},
          std::span(change_.removed).subspan(first_removed),
          std::span(change_.added).subspan(first_added), change_);
  for (const ObjectId id : std::span(change_.removed_groups).subspan(first_group))
    file_.remove_group(id, revision());
}

double EditTransaction::ground_under(const Rect& area) const {
  return sightline::ground_under(area, before_.scene(), before_.info(), land_);
}

std::shared_ptr<const Snapshot> EditTransaction::commit() && {
  // Built first, so that once the file has changed nothing can fail.
  Scene scene(before_.scene(), std::move(objects_), std::move(groups_), change_);
  auto next = std::make_shared<const Snapshot>(before_, std::move(scene), std::move(change_),
                                               std::move(history_));
  file_.commit(std::move(transaction_));
  return next;
}

}  // namespace sightline
