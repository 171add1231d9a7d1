#include "server/import/read/osm_reader.h"

#include <osmium/area/assembler.hpp>
#include <osmium/handler/check_order.hpp>
#include <osmium/index/map/flex_mem.hpp>
#include <osmium/io/pbf_input.hpp>
#include <osmium/relations/relations_manager.hpp>

#include <deque>

#include "common/error.h"
#include "server/import/map/building_tags.h"
#include "server/import/read/expansion.h"
#include "server/import/read/osm_text.h"

namespace sightline {
namespace {

using osmium::memory::Buffer;
using Visit = std::function<void(osmium::OSMObject&)>;

Tags tags_of(const osmium::OSMObject& object) {
  Tags tags;
  for (const osmium::Tag& tag : object.tags()) tags.pairs.emplace_back(tag.key(), tag.value());
  return tags;
}

Vec2 degrees(const osmium::Location& location) {
  return {location.lon(), location.lat()};
}

/// A file's objects: nodes, then ways, then relations, each once and in order of id. A sorted PBF
/// file is read afresh for each pass, so it may be larger than memory; anything else is sorted
/// here.
class Objects {
 public:
  Objects(const Source& source, Format format) : file_(absolute(source.path).string(), "osm.pbf") {
    if (format == Format::kOsmPbf) {
      if (is_sorted()) return;
      buffer_ = Buffer(1 << 20);
      stream([&](const osmium::OSMObject& object) { buffer_.push_back(object); });
    } else {
      buffer_ = read_osm_text(source, format);
    }
    for (osmium::OSMObject& object : buffer_.select<osmium::OSMObject>())
      sorted_.push_back(&object);
    // Overpass may give an object twice, once without its tags.
    const auto key = [](const osmium::OSMObject* object) {
      return std::tuple(object->type(), object->id() > 0, object->positive_id());
    };
    std::ranges::stable_sort(sorted_, {}, [&](const osmium::OSMObject* object) {
      return std::pair(key(object), object->tags().empty());
    });
    const auto is_same = [&](auto* a, auto* b) { return key(a) == key(b); };
    sorted_.erase(std::unique(sorted_.begin(), sorted_.end(), is_same), sorted_.end());
  }

  void for_each(const Visit& visit) const {
    if (!buffer_) return stream(visit);
    for (osmium::OSMObject* object : sorted_) visit(*object);
  }

 private:
  void stream(const Visit& visit) const {
    osmium::io::Reader reader(file_, osmium::io::read_meta::no);
    for (std::uintmax_t unpacked = 0; Buffer buffer = reader.read();) {
      require_sane_expansion(reader.file_size(), unpacked += buffer.committed());
      for (osmium::OSMObject& object : buffer.select<osmium::OSMObject>()) visit(object);
    }
    reader.close();
  }

  bool is_sorted() const {
    osmium::handler::CheckOrder order;
    try {
      stream([&](osmium::OSMObject& object) { osmium::apply_item(object, order); });
      return true;
    } catch (const osmium::out_of_order_error&) {
      return false;
    }
  }

  osmium::io::File
      file_;  // An absolute path cannot be mistaken for a URL, which libosmium would fetch.
  Buffer buffer_;
  std::vector<osmium::OSMObject*> sorted_;
};

/// Gathers each multipolygon's ways, and hands on its rings.
struct Multipolygons
    : osmium::relations::RelationsManager<Multipolygons, false, true, false, false> {
  std::function<void(const osmium::Relation&, const osmium::Area*)> on_area;

  static bool new_relation(const osmium::Relation& relation) {
    return relation.tags().has_tag("type", "multipolygon") && is_drawn_area(tags_of(relation));
  }

  /// Those that the file has.
  std::vector<const osmium::Way*> ways_of(const osmium::Relation& relation) const {
    std::vector<const osmium::Way*> ways;
    for (const osmium::RelationMember& member : relation.members()) {
      if (const osmium::Way* way = get_member_way(member.ref())) ways.push_back(way);
    }
    return ways;
  }

  void complete_relation(const osmium::Relation& relation) const {
    const osmium::area::AssemblerConfig config;
    Buffer areas(1 << 12);
    osmium::area::Assembler assemble(config);
    const bool has_rings = assemble(relation, ways_of(relation), areas) && areas.committed() > 0 &&
                           areas.get<osmium::Area>(0).num_rings().first > 0;
    on_area(relation, has_rings ? &areas.get<osmium::Area>(0) : nullptr);
  }
};

/// Houses whose street is named only by a relation that they are in.
class AssociatedStreets {
 public:
  void add(const osmium::Relation& relation) {
    const Tags tags = tags_of(relation);
    if (!tags.is("type", {"associatedStreet", "street"})) return;
    Tags& address = addresses_.emplace_back();
    address.set("addr:street", std::string(tags(tags.has("name") ? "name" : "addr:street")));
    for (const char* key : {"addr:postcode", "addr:city"}) address.set(key, std::string(tags(key)));
    for (const osmium::RelationMember& member : relation.members()) {
      const std::string_view role = member.role();
      if (role == "street" && member.type() == osmium::item_type::way)
        streets_[member.ref()] = &address;
      else
        houses_[{member.type(), member.ref()}] = &address;
    }
  }

  /// A relation that has no name takes that of its street.
  void take_name_of(const osmium::Way& way) {
    const auto street = streets_.find(way.id());
    if (street != streets_.end() && !street->second->has("addr:street"))
      street->second->set("addr:street", way.tags().get_value_by_key("name", ""));
  }
  bool lacks_names() const {
    return !std::ranges::all_of(addresses_, [](const Tags& own) { return own.has("addr:street"); });
  }

  /// Its own, and what its relation adds.
  Tags all_tags_of(const osmium::OSMObject& object) const {
    Tags tags = tags_of(object);
    const auto house = houses_.find({object.type(), object.id()});
    if (house == houses_.end() || !tags.has("addr:housenumber")) return tags;
    for (const auto& [key, value] : house->second->pairs) {
      if (!value.empty() && !tags.has(key)) tags.set(key, value);
    }
    return tags;
  }

 private:
  std::deque<Tags> addresses_;
  std::map<osmium::object_id_type, Tags*> streets_;
  std::map<std::pair<osmium::item_type, osmium::object_id_type>, const Tags*> houses_;
};

/// Gives objects their shapes in the scene, and hands them on as features.
class Collector {
 public:
  Collector(const Source& source, Projection projection, const AssociatedStreets& streets,
            MapFeatures& map)
      : source_(source), projection_(std::move(projection)), streets_(streets), map_(map) {}

  void add(const osmium::Node& node) {
    if (!node.location().valid()) return;
    locations_[node.id() < 0 ? 1 : 0].set(node.positive_id(), node.location());
    if (node.tags().empty()) return;
    map_.add(source_, {.name = fmt::format("node/{}", node.id()),
                       .tags = streets_.all_tags_of(node),
                       .point = projection_(degrees(node.location()))});
  }

  void add(osmium::Way& way) {
    for (osmium::NodeRef& node : way.nodes()) {
      if (!node.location().valid())
        node.set_location(locations_[node.ref() < 0 ? 1 : 0].get_noexcept(node.positive_ref()));
    }
    if (way.tags().empty() || way.nodes().empty()) return;
    Feature feature{fmt::format("way/{}", way.id()), streets_.all_tags_of(way)};
    add_stretches(way, feature.lines);
    const bool is_whole =
        feature.lines.size() == 1 && feature.lines[0].size() == way.nodes().size();
    if (is_structure(feature.tags)) {
      if (is_whole) feature.areas = {feature.lines};
      if (is_whole && !way.is_closed()) source_.note("open outlines closed");
    } else if (area_surface(feature.tags) == Surface::kWater && !(is_whole && way.is_closed())) {
      // Some tools drop the nodes outside an extract from the way itself.
      feature.is_cut = way.is_closed() || !way_style(feature.tags);
    } else if (way.is_closed() && !feature.lines.empty() && is_drawn_area(feature.tags)) {
      feature.areas = {{points_of(way.nodes())}};
    }
    map_.add(source_, std::move(feature));
  }

  /// It has no `area` if its `ways` do not make one.
  void add(const osmium::Relation& relation, const osmium::Area* area,
           const std::vector<const osmium::Way*>& ways) {
    Feature feature{fmt::format("relation/{}", relation.id()), streets_.all_tags_of(relation)};
    if (area != nullptr) {
      for (const auto& outer : area->outer_rings()) {
        Polygon& polygon = feature.areas.emplace_back(1, points_of(outer));
        for (const auto& inner : area->inner_rings(outer)) polygon.push_back(points_of(inner));
      }
    } else if (area_surface(feature.tags) == Surface::kWater) {
      feature.is_cut = true;
      for (const osmium::Way* way : ways) add_stretches(*way, feature.lines);
    } else {
      return source_.note(
          "multipolygons skipped: their rings are open, cross, or are cut off by the edge of the "
          "extract");
    }
    map_.add(source_, std::move(feature));
  }

 private:
  /// A way that leaves an extract and comes back is in pieces.
  void add_stretches(const osmium::Way& way, std::vector<Ring>& lines) const {
    bool is_inside = false;
    for (const osmium::NodeRef& node : way.nodes()) {
      if (!std::exchange(is_inside, node.location().valid()) && is_inside) lines.emplace_back();
      if (is_inside) lines.back().push_back(projection_(degrees(node.location())));
    }
  }

  Ring points_of(const osmium::NodeRefList& nodes) const {
    Ring points;
    for (const osmium::NodeRef& node : nodes) {
      if (node.location().valid()) points.push_back(projection_(degrees(node.location())));
    }
    return points;
  }

  const Source& source_;
  Projection projection_;
  const AssociatedStreets& streets_;
  MapFeatures& map_;
  /// For positive ids and for negative ones. Each is filled in order, so it needs no sorting.
  std::array<osmium::index::map::FlexMem<osmium::unsigned_object_id_type, osmium::Location>, 2>
      locations_;
};

void read_objects(const Source& source, const Objects& objects, MapFeatures& map) {
  Multipolygons multipolygons;
  AssociatedStreets streets;
  std::vector<Vec2> sample;
  const auto survey = [&, count = std::size_t{0}](const osmium::Location& location) mutable {
    if (location.valid() && (count++ < 100'000 || count % 256 == 0))
      sample.push_back(degrees(location));
  };
  objects.for_each([&, survey = survey](const osmium::OSMObject& object) mutable {
    if (object.type() == osmium::item_type::node)
      survey(static_cast<const osmium::Node&>(object).location());
    if (object.type() == osmium::item_type::relation) {
      multipolygons.relation(static_cast<const osmium::Relation&>(object));
      streets.add(static_cast<const osmium::Relation&>(object));
    }
    if (object.type() != osmium::item_type::way) return;
    for (const osmium::NodeRef& node : static_cast<const osmium::Way&>(object).nodes())
      survey(node.location());
  });
  if (sample.empty())
    throw Error("has no nodes with valid coordinates; export the area again, with its nodes");
  multipolygons.prepare_for_lookup();
  if (streets.lacks_names()) {
    objects.for_each([&](const osmium::OSMObject& object) {
      if (object.type() == osmium::item_type::way)
        streets.take_name_of(static_cast<const osmium::Way&>(object));
    });
  }

  Collector collector(source, source.place(kWgs84, median_of(sample)), streets, map);
  multipolygons.on_area = [&](const osmium::Relation& relation, const osmium::Area* area) {
    collector.add(relation, area, multipolygons.ways_of(relation));
  };
  objects.for_each([&](osmium::OSMObject& object) {
    if (object.type() == osmium::item_type::node)
      collector.add(static_cast<const osmium::Node&>(object));
    if (object.type() != osmium::item_type::way) return;
    collector.add(static_cast<osmium::Way&>(object));
    multipolygons.handle_way(static_cast<const osmium::Way&>(object));
  });
  multipolygons.for_each_incomplete_relation(
      [&](const osmium::relations::RelationHandle& relation) {
        collector.add(*relation, nullptr, multipolygons.ways_of(*relation));
      });
}

}  // namespace

void read_osm(const Source& source, Format format, MapFeatures& map) {
  if (source.options.crs == kLocalCrs)
    throw Error("OpenStreetMap data is in degrees; leave out --crs local");
  try {
    read_objects(source, Objects(source, format), map);
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    if (const std::string_view cause = error.what();
        cause.find("not supported") != std::string_view::npos ||
        cause.find("not implemented") != std::string_view::npos)
      throw Error("is a kind of PBF that cannot be read ({}); write it again with osmium cat",
                  cause);
    throw Error("is not valid OpenStreetMap data, or is cut short ({}); download it again",
                error.what());
  }
  source.plan.credit("© OpenStreetMap contributors, ODbL");
}

}  // namespace sightline
