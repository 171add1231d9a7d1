#include "server/places/directory.h"

#include <thread>

#include "common/clock.h"
#include "common/codec/mesh_codec.h"
#include "server/places/description.h"
#include "server/places/folding.h"
#include "server/places/georeference.h"
#include "server/places/picking.h"
#include "server/places/viewpoint.h"
#include "server/scene/group_rows.h"
#include "server/scene/map_rows.h"
#include "server/scene/object_rows.h"
#include "server/scene/schema.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kBatch = 200;
constexpr std::size_t kAll = SIZE_MAX;

const char* kind_of(const Object& object) {
  if (object.kind == ObjectKind::kGround) return "ground";
  return object.kind == ObjectKind::kTree ? "tree" : "building";
}

Gazetteer::Entry entry_of(const Scene& scene, ObjectId id, const char* kind,
                          std::vector<std::string> names) {
  return {{kind, std::move(names), {scene[id].bounds.centre()}}, id};
}

/// "Town Hall" is a name, and "way/41" or "BLD_7" only an id.
bool is_for_people(std::string_view name) {
  return name.find(' ') != std::string_view::npos ||
         name.find_first_of("0123456789") == std::string_view::npos;
}

}  // namespace

Directory::Directory(const std::filesystem::path& path, const CityInfo& info, const Box& bounds)
    : graticule_(graticule_of(info.crs, glm::round(plan(bounds).centre()))),
      database_(path, sqlite::Database::Access::kRead, "the server's file") {
  adapt(database_);
  database_.set_patience(5ms);
}

void Directory::index(const Scene& scene, const Checkpoint& checkpoint) {
  index_landmarks(checkpoint);
  index_objects(scene, checkpoint);
}

std::vector<Place> Directory::answer(const Question& question, const CityView& city,
                                     const Checkpoint& checkpoint) {
  if (question.topic == Topic::kPick) return inspect(question, city, checkpoint);
  index_landmarks(checkpoint);
  if (question.topic == Topic::kStreet) return street_at(question.eye);
  if (question.topic == Topic::kSearch) return search(question, city, checkpoint);
  const Rect area = plan(city.scene.bounds());
  return {visit(glm::clamp(Vec2(question.eye), area.min, area.max), kViewpointReachM, city,
                checkpoint)};
}

std::vector<Place> Directory::street_at(const Vec3& eye) const {
  constexpr double kWidestM = 30;
  const std::shared_lock lock(mutex_);
  const std::vector<Gazetteer::Segment> near = gazetteer_.segments_near(eye, kWidestM);
  if (near.empty()) return {};
  return {{gazetteer_.name_of(near.front()), Landmark::kStreet, eye}};
}

std::vector<Gazetteer::Segment> Directory::streets_near(const Vec2& p, double reach_m) const {
  const std::shared_lock lock(mutex_);
  return gazetteer_.segments_near(p, reach_m);
}

Place Directory::visit(const Vec2& p, double reach_m, const CityView& city,
                       const Checkpoint& checkpoint) const {
  Place place{.kind = "position", .point = {p, city.tours.ground().height_at(p)}};
  stand_at(place, city, streets_near(p, reach_m), checkpoint);
  return place;
}

std::vector<Place> Directory::search(const Question& question, const CityView& city,
                                     const Checkpoint& checkpoint) {
  const Scene& scene = city.scene;
  if (const std::optional<Vec2> lon_lat = parse_lat_lon(question.text)) {
    Place place =
        visit(point_near_city(graticule_, plan(scene.bounds()), *lon_lat), 0, city, checkpoint);
    place.name = question.text;
    return {place};
  }

  index_objects(scene, checkpoint);
  std::vector<Gazetteer::Entry> entries = look_up(question.text, question.eye, scene);
  if (entries.empty() || !is_for_people(question.text)) {
    if (auto exact = object_named(question.text, scene, checkpoint)) entries = {std::move(*exact)};
  }

  std::vector<Place> places;
  for (const auto& [landmark, object] : entries) {
    const Vec2 p = middle_of_shape(landmark.shape);
    Place& place = places.emplace_back(
        Place{landmark.names.front(), landmark.kind, {p, city.tours.ground().height_at(p)}});
    const std::vector<Gazetteer::Segment> streets = streets_near(p, kViewpointReachM);
    landmark.kind == Landmark::kStreet ? stand_at(place, city, streets, checkpoint)
                                       : stand_before(place, object, city, streets, checkpoint);
  }
  return places;
}

std::vector<Gazetteer::Entry> Directory::look_up(std::string_view text, Vec2 near,
                                                 const Scene& scene) const {
  constexpr std::size_t kMostPlaces = 10;
  constexpr int kMostTries = 4;
  const auto find = [&](const std::string& query) {
    const std::shared_lock lock(mutex_);
    return gazetteer_.search(query, near, kMostPlaces, [&](ObjectId id) {
      return scene.has_node(id) && !scene[id].is_removed;
    });
  };
  // People add the town, which no name has. It says which of several streets is meant.
  for (int tries = 1;; ++tries) {
    std::vector<Gazetteer::Entry> entries = find(folded(text));
    const std::size_t comma = text.rfind(',');
    const std::size_t end = comma != std::string_view::npos ? comma : text.rfind(' ');
    if (!entries.empty() || end == std::string_view::npos || tries == kMostTries) return entries;
    const std::string town = folded(text.substr(end));
    entries = find(town);
    const bool is_known =
        !entries.empty() && folded(entries.front().landmark.names.front()) == town;
    if (!is_known && comma == std::string_view::npos) return {};
    if (is_known) near = middle_of_shape(entries.front().landmark.shape);
    text = text.substr(0, end);
  }
}

std::optional<Gazetteer::Entry> Directory::object_named(const std::string& name, const Scene& scene,
                                                        const Checkpoint& checkpoint) {
  std::optional<Gazetteer::Entry> entry;
  const auto find = [&] {
    sqlite::Statement row(database_, "SELECT id FROM objects WHERE name = ?");
    for (row.with(name); !entry && row.step();) {
      const auto id = static_cast<ObjectId>(row.integer(0));
      if (scene.has_node(id) && !scene[id].is_removed)
        entry = entry_of(scene, id, kind_of(scene[id]), {name});
    }
  };
  read(find, checkpoint);
  return entry;
}

std::vector<Place> Directory::inspect(const Question& question, const CityView& city,
                                      const Checkpoint& checkpoint) {
  const std::optional<Hit> hit =
      pick(city.scene, question.eye, question.direction, mesh_finder(checkpoint));
  if (!hit) return {};
  Place place{.kind = kind_of(city.scene[hit->object]), .point = hit->point};
  std::string json;
  const auto read_row = [&] {
    sqlite::Statement name(database_, "SELECT name FROM objects WHERE id = ?");
    place.object = name.with(index_of(hit->object)).only_value().value_or("");
    json = attributes_in(database_, hit->object);
  };
  read(read_row, checkpoint);
  Description description = describe(json);
  place.name = !description.names.empty()     ? description.names.front()
               : !description.address.empty() ? description.address
                                              : place.object;
  place.attributes = std::move(description.attributes);
  return {place};
}

std::shared_ptr<const CityMap> Directory::map(const CityView& city, const Checkpoint& checkpoint) {
  if (const std::shared_lock lock(mutex_); map_ && map_revision_ >= city.revision) return map_;
  auto drawn =
      std::make_shared<const CityMap>(draw_map(city.scene, mesh_finder(checkpoint), checkpoint));
  const std::scoped_lock lock(mutex_);
  map_revision_ = city.revision;
  return map_ = std::move(drawn);
}

void Directory::index_landmarks(const Checkpoint& checkpoint) {
  for (std::size_t first = 0; (first = progress(landmark_count_)) != kAll;) {
    std::vector<Landmark> landmarks;
    read([&] { landmarks = read_landmarks(database_, first, kBatch); }, checkpoint);
    std::vector<Gazetteer::Entry> entries(landmarks.size());
    for (std::size_t i = 0; i < entries.size(); ++i) entries[i].landmark = std::move(landmarks[i]);
    add_batch(std::move(entries), landmark_count_, first,
              landmarks.size() < kBatch ? kAll : first + kBatch);
  }
}

void Directory::index_objects(const Scene& scene, const Checkpoint& checkpoint) {
  for (std::size_t first = 0; (first = progress(object_count_)) < scene.object_count();) {
    const std::size_t end = std::min(first + kBatch, scene.object_count());
    std::vector<std::tuple<ObjectId, std::string, std::string>> rows;
    const auto read_rows = [&] {
      rows.clear();
      sqlite::Statement row(
          database_,
          "SELECT id, name, json FROM objects LEFT JOIN attributes ON object = id "
          "WHERE id >= ? AND id < ?");
      for (row.with(static_cast<std::int64_t>(first), static_cast<std::int64_t>(end)); row.step();)
        rows.emplace_back(static_cast<ObjectId>(row.integer(0)), row.bytes(1), row.bytes(2));
    };
    read(read_rows, checkpoint);

    std::vector<Gazetteer::Entry> entries;
    for (const auto& [id, name, json] : rows) {
      if (scene[id].kind != ObjectKind::kBuilding) continue;
      Description description = describe(json);
      if (is_for_people(name)) description.names.push_back(name);
      if (!description.names.empty())
        entries.push_back(entry_of(scene, id, "building", description.names));
      if (!description.address.empty())
        entries.push_back(entry_of(scene, id, Landmark::kAddress, {description.address}));
    }
    add_batch(std::move(entries), object_count_, first, end);
  }
}

/// Unless another thread has done that meanwhile.
void Directory::add_batch(std::vector<Gazetteer::Entry> entries, std::size_t& count,
                          std::size_t from, std::size_t to) {
  std::vector<Gazetteer::Prepared> batch(std::move_iterator(entries.begin()),
                                         std::move_iterator(entries.end()));
  const std::scoped_lock lock(mutex_);
  if (count != from) return;
  for (Gazetteer::Prepared& prepared : batch) gazetteer_.add(std::move(prepared));
  count = to;
}

std::size_t Directory::progress(const std::size_t& count) const {
  const std::shared_lock lock(mutex_);
  return count;
}

void Directory::read(const std::function<void()>& use, const Checkpoint& checkpoint) {
  for (const Time deadline = Clock::now() + 5s;; std::this_thread::sleep_for(1ms)) {
    checkpoint();
    try {
      const std::scoped_lock lock(file_mutex_);
      return use();
    } catch (const sqlite::Locked&) {
      if (Clock::now() > deadline) throw Error("the server's file is locked; try again");
    }
  }
}

FindMesh Directory::mesh_finder(const Checkpoint& checkpoint) {
  return [this, &checkpoint](ObjectId id, Level level) {
    std::optional<std::string> bytes;
    const auto find = [&] {
      bytes = is_group(id)
                  ? find_group_mesh(database_, id, level)
                  : sqlite::Statement(database_,
                                      "SELECT mesh FROM meshes WHERE object = ? AND level = ?")
                        .with(index_of(id), static_cast<int>(level))
                        .only_value();
    };
    read(find, checkpoint);
    try {
      return bytes ? decode_mesh(*bytes) : Mesh();
    } catch (const Error&) {
      return Mesh();  // It is logged when a client comes to need it.
    }
  };
}

}  // namespace sightline
