#include "server/places/directory.h"

#include <fmt/format.h>

#include <thread>

#include "common/clock.h"
#include "common/codec/mesh_codec.h"
#include "server/places/georeference.h"
#include "server/places/picking.h"
#include "server/places/street_labels.h"
#include "server/scene/group_rows.h"
#include "server/scene/object_rows.h"
#include "server/scene/schema.h"
#include "server/search/description.h"
#include "server/search/indexing.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

const char* kind_of(const Object& object) {
  if (object.kind == ObjectKind::kGround) return "ground";
  return object.kind == ObjectKind::kTree ? "tree" : Gazetteer::kBuilding;
}

bool is_standing(const Scene& scene, ObjectId id) {
  return scene.has_node(id) && !scene[id].is_removed;
}

/// A map often has them on the doors, and not on the building.
std::string addresses_at(const Object& building, const std::vector<Gazetteer::Entry>& near) {
  constexpr std::size_t kMost = 4;
  std::set<std::string> lines;
  std::string locality;
  for (const Gazetteer::Entry& address : near) {
    if (address.object || lines.size() == kMost || !covers(building, address.middle())) continue;
    lines.insert(address.name);
    if (locality.empty()) locality = address.locality;
  }
  return PostalAddress{fmt::format("{}", fmt::join(lines, "; ")), "", locality}.text();
}

}  // namespace

Directory::Directory(const std::filesystem::path& path, const CityInfo& info, const Box& bounds)
    : graticule_(graticule_of(info.crs, glm::round(plan(bounds).centre()))),
      file_(path, sqlite::Database::Access::kRead, "the server's file") {
  adapt(file_);
  file_.set_patience(5ms);
}

void Directory::index(const Checkpoint& checkpoint) {
  catch_up(index_landmarks, checkpoint);
  catch_up(index_objects, checkpoint);
}

Directory::Reply Directory::answer(const Question& question, const CityView& city,
                                   const Checkpoint& checkpoint) {
  constexpr double kWidestStreetM = 30;
  catch_up(index_landmarks, checkpoint);
  if (question.topic == Topic::kPick) return inspect(question, city, checkpoint);
  if (question.topic == Topic::kSearch) return search(question, city, checkpoint);
  if (question.topic == Topic::kMap) return map(question, city, checkpoint);
  if (question.topic == Topic::kStreet) {
    const auto near = streets_near(question.eye, kWidestStreetM, checkpoint);
    return near.empty() ? Reply{} : Reply{{{near.front().name, Landmark::kStreet, question.eye}}};
  }
  const Rect area = plan(city.scene.bounds());
  return {{visit(glm::clamp(Vec2(question.eye), area.min, area.max), kViewpointReachM, city,
                 checkpoint)}};
}

Place Directory::visit(const Vec2& p, double reach_m, const CityView& city,
                       const Checkpoint& checkpoint) {
  Place place{.kind = "position", .point = {p, city.tours.ground().height_at(p)}};
  stand_at(place, city, reach_m > 0 ? streets_near(p, reach_m, checkpoint) : Streets(), checkpoint);
  return place;
}

Directory::Reply Directory::search(const Question& question, const CityView& city,
                                   const Checkpoint& checkpoint) {
  constexpr std::size_t kMostPlaces = 10;
  const Scene& scene = city.scene;
  if (const std::optional<Vec2> lon_lat = parse_lat_lon(question.text)) {
    Place place =
        visit(point_near_city(graticule_, plan(scene.bounds()), *lon_lat), 0, city, checkpoint);
    place.name = question.text;
    return {{place}, true};
  }

  catch_up(index_objects, checkpoint);
  Findings findings;
  const auto look_up = [&] {
    findings = search_for(question.text, gazetteers_, question.eye, kMostPlaces,
                          [&](ObjectId id) { return is_standing(scene, id); });
  };
  read(look_up, checkpoint);
  if (findings.entries.empty() || !is_for_people(question.text)) {
    if (auto exact = object_named(question.text, scene, checkpoint))
      findings = {{std::move(*exact)}, true};
  }
  Reply reply{.is_clear = findings.is_clear};
  for (const Gazetteer::Entry& entry : findings.entries)
    reply.places.push_back(place_of(entry, city, checkpoint));
  return reply;
}

Place Directory::place_of(const Gazetteer::Entry& entry, const CityView& city,
                          const Checkpoint& checkpoint) {
  const Vec2 p = entry.middle();
  Place place{entry.name, entry.kind, {p, city.tours.ground().height_at(p)}};
  const std::vector<StreetSegment> streets = streets_near(p, kViewpointReachM, checkpoint);
  if (entry.kind == Landmark::kStreet || entry.kind == Landmark::kTown)
    look_along(place, city, streets, checkpoint);
  else
    stand_before(place, entry.object, city, streets, checkpoint);

  // So that namesakes can be told apart, each is in the town of some address near it.
  place.address = entry.locality;
  if (!place.address.empty() || entry.kind == Landmark::kTown || entry.kind == Gazetteer::kArea)
    return place;
  const auto find = [&](const Gazetteer& own) {
    return own.addresses_in(Rect{p, p}.grown(80), 20);
  };
  for (const Gazetteer::Entry& address : gather(find, checkpoint)) {
    if (address.locality.size() > place.address.size()) place.address = address.locality;
  }
  return place;
}

std::optional<Gazetteer::Entry> Directory::object_named(const std::string& name, const Scene& scene,
                                                        const Checkpoint& checkpoint) {
  std::optional<Gazetteer::Entry> entry;
  const auto find = [&] {
    sqlite::Statement row(file_, "SELECT id FROM objects WHERE name = ?");
    for (row.with(name); !entry && row.step();) {
      const auto id = static_cast<ObjectId>(row.integer(0));
      if (is_standing(scene, id))
        entry = Gazetteer::Entry{kind_of(scene[id]), name, "", {scene[id].bounds.centre()}, id};
    }
  };
  read(find, checkpoint);
  return entry;
}

Directory::Reply Directory::inspect(const Question& question, const CityView& city,
                                    const Checkpoint& checkpoint) {
  const std::optional<Hit> hit =
      pick(city.scene, question.eye, question.direction, mesh_finder(checkpoint));
  if (!hit) return {};
  const Object& object = city.scene[hit->object];
  Place place{.kind = kind_of(object), .point = hit->point};
  std::string json;
  const auto read_row = [&] {
    sqlite::Statement name(file_, "SELECT name FROM objects WHERE id = ?");
    place.object = name.with(index_of(hit->object)).only_value().value_or("");
    json = attributes_in(file_, hit->object);
  };
  read(read_row, checkpoint);
  Description description = describe(json);
  place.address = description.address.text();
  if (description.address.number.empty() && object.kind == ObjectKind::kBuilding) {
    const auto find = [&](const Gazetteer& own) {
      return own.addresses_in(plan(object.bounds).grown(1), 500);
    };
    const std::string doors = addresses_at(object, gather(find, checkpoint));
    if (!doors.empty()) place.address = doors;
  }
  place.name = !description.names.empty() ? description.names.front()
               : !place.address.empty()   ? place.address.substr(0, place.address.find(", "))
                                          : place.object;
  place.attributes = std::move(description.attributes);
  return {{place}};
}

Directory::Reply Directory::map(const Question& question, const CityView& city,
                                const Checkpoint& checkpoint) {
  Reply reply{.map = whole_map(city, checkpoint)};
  if (question.area.empty()) return reply;
  const auto find = [&](const Gazetteer& own) {
    return own.streets_in(question.area, kShortestLabelledPixels * question.pixel_m);
  };
  reply.places = street_labels(gather(find, checkpoint), question.area, question.pixel_m);
  const std::optional<CityMap> part = draw_part(*reply.map, question.area, question.pixel_m,
                                                city.scene, mesh_finder(checkpoint), checkpoint);
  reply.map = part ? std::make_shared<const CityMap>(*part) : nullptr;
  return reply;
}

std::shared_ptr<const CityMap> Directory::whole_map(const CityView& city,
                                                    const Checkpoint& checkpoint) {
  if (const std::scoped_lock lock(map_mutex_); map_ && map_revision_ >= city.revision) return map_;
  auto drawn =
      std::make_shared<const CityMap>(draw_map(city.scene, mesh_finder(checkpoint), checkpoint));
  const std::scoped_lock lock(map_mutex_);
  map_revision_ = city.revision;
  return map_ = std::move(drawn);
}

Directory::Entries Directory::gather(const std::function<Entries(const Gazetteer&)>& find,
                                     const Checkpoint& checkpoint) {
  Entries entries;
  const auto ask_each = [&] {
    entries.clear();
    for (const Gazetteer* own : gazetteers_)
      std::ranges::move(find(*own), std::back_inserter(entries));
  };
  read(ask_each, checkpoint);
  return entries;
}

std::vector<StreetSegment> Directory::streets_near(const Vec2& p, double reach_m,
                                                   const Checkpoint& checkpoint) {
  const auto distance_of = [&](const StreetSegment& segment) {
    return glm::distance(p, closest_on_segment(p, segment.from, segment.to));
  };
  const auto find = [&](const Gazetteer& own) { return own.streets_in(Rect{p, p}.grown(reach_m)); };
  std::vector<StreetSegment> near;
  for (const Gazetteer::Entry& street : gather(find, checkpoint)) {
    for (std::size_t i = 1; i < street.shape.size(); ++i) {
      StreetSegment segment{street.shape[i - 1], street.shape[i], street.name};
      if (segment.from != segment.to && distance_of(segment) <= reach_m)
        near.push_back(std::move(segment));
    }
  }
  std::ranges::stable_sort(near, {}, distance_of);
  return near;
}

void Directory::open_gazetteers() {
  if (Gazetteer::is_in(file_)) gazetteers_ = {&stored_.emplace(file_)};
  Gazetteer::create(memory_, stored_ ? stored_->progress() : Gazetteer::Progress{});
  gazetteers_.push_back(&recent_.emplace(memory_));
}

void Directory::catch_up(bool (*index_some)(const sqlite::Database&, Gazetteer&, int),
                         const Checkpoint& checkpoint) {
  constexpr int kBatch = 500;
  for (bool may_lack_more = true; may_lack_more;) {
    const auto index_a_batch = [&] {
      if (!recent_) open_gazetteers();
      sqlite::Transaction batch(memory_);
      may_lack_more = index_some(file_, recent_.value(), kBatch);
      batch.commit();
    };
    read(index_a_batch, checkpoint);
  }
}

void Directory::read(const std::function<void()>& use, const Checkpoint& checkpoint) {
  for (const Time deadline = Clock::now() + 5s;; std::this_thread::sleep_for(1ms)) {
    checkpoint();
    try {
      const std::scoped_lock lock(file_mutex_);
      const sqlite::Transaction one_lock_for_all(file_);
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
      bytes = is_group(id) ? find_group_mesh(file_, id, level)
                           : sqlite::Statement(
                                 file_, "SELECT mesh FROM meshes WHERE object = ? AND level = ?")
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
