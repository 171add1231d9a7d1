#include "server/import/read/osm_reader.h"

#include <osmium/area/assembler.hpp>
#include <osmium/handler/check_order.hpp>
#include <osmium/index/map/flex_mem.hpp>
#include <osmium/io/pbf_input.hpp>
#include <osmium/relations/relations_manager.hpp>

#include "common/error.h"
#include "server/import/read/osm_buildings.h"
#include "server/import/read/osm_names.h"
#include "server/import/read/osm_text.h"

namespace sightline {
namespace {

using osmium::memory::Buffer;
using Visit = std::function<void(osmium::OSMObject&)>;

Tags tags_of(const osmium::OSMObject& object) {
  return [&object](const char* key) { return std::string_view(object.get_value_by_key(key, "")); };
}

Vec2 degrees(const osmium::Location& location) {
  return {location.lon(), location.lat()};
}

/// A file's objects: nodes, then ways, then relations, each once and in order of id. A sorted PBF
/// file is read afresh for each pass, so it may be larger than memory; anything else is sorted
/// here.
class Objects {
 public:
  Objects(const std::filesystem::path& path, Format format)
      : file_(absolute(path).string(), "osm.pbf") {
    if (format == Format::kOsmPbf) {
      if (is_sorted()) return;
      buffer_ = Buffer(1 << 20);
      stream([&](const osmium::OSMObject& object) { buffer_.push_back(object); });
    } else {
      buffer_ = read_osm_text(path, format);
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
    while (Buffer buffer = reader.read()) {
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

bool may_be_landmark(const Tags& tags) {
  return !tags("name").empty() || !tags("addr:housenumber").empty();
}

bool is_wanted_area(const Tags& tags) {
  return is_building(tags) || is_building_part(tags) || area_surface(tags);
}

/// Gathers each multipolygon's ways, and hands on its rings.
struct Multipolygons
    : osmium::relations::RelationsManager<Multipolygons, false, true, false, false> {
  std::function<void(const osmium::Relation&, const osmium::Area*)> on_area;

  static bool new_relation(const osmium::Relation& relation) {
    return tags_of(relation)("type") == "multipolygon" && is_wanted_area(tags_of(relation));
  }

  void complete_relation(const osmium::Relation& relation) {
    std::vector<const osmium::Way*> ways;
    for (const osmium::RelationMember& member : relation.members()) {
      if (member.ref() != 0) ways.push_back(get_member_way(member.ref()));
    }
    const osmium::area::AssemblerConfig config;
    Buffer areas(1 << 12);
    osmium::area::Assembler assemble(config);
    const bool has_rings = assemble(relation, ways, areas) && areas.committed() > 0 &&
                           areas.get<osmium::Area>(0).num_rings().first > 0;
    on_area(relation, has_rings ? &areas.get<osmium::Area>(0) : nullptr);
  }
};

class Collector {
 public:
  Collector(const Source& source, Projection projection)
      : source_(source),
        plan_(source.plan),
        projection_(std::move(projection)),
        buildings_(source) {}

  void add(const osmium::Node& node) {
    if (!node.location().valid()) return;
    locations_[node.id() < 0 ? 1 : 0].set(node.positive_id(), node.location());
    if (node.tags().empty()) return;
    if (may_be_landmark(tags_of(node)))
      add_osm_landmarks(plan_, node.tags(), {projection_(degrees(node.location()))});
    std::string name = fmt::format("node/{}", node.id());
    const std::optional<double> height = tree_height(tags_of(node), name);
    if (!height) return;
    const Vec2 position = projection_(degrees(node.location()));
    if (plan_.is_in_district(position)) plan_.trees.push_back({std::move(name), position, *height});
  }

  void add(osmium::Way& way) {
    for (osmium::NodeRef& node : way.nodes()) {
      if (!node.location().valid())
        node.set_location(locations_[node.ref() < 0 ? 1 : 0].get_noexcept(node.positive_ref()));
    }
    const Tags tags = tags_of(way);
    if (const std::optional<WayStyle> style = way_style(tags)) add_line(way, *style);
    if (is_building_underground(tags)) source_.note("buildings skipped: underground");
    const bool is_structure = is_building(tags) || is_building_part(tags);
    if (!is_structure && may_be_landmark(tags))
      for_each_stretch(way, [&](const Ring& line) { add_osm_landmarks(plan_, way.tags(), line); });
    if (!is_wanted_area(tags) || way.nodes().empty()) return;

    const bool is_whole = std::ranges::all_of(
        way.nodes(), [](const osmium::NodeRef& node) { return node.location().valid(); });
    if (is_structure && !is_whole)
      return source_.note("buildings skipped: cut off by the edge of the extract");
    if (!way.is_closed() && !is_structure) return;
    if (!way.is_closed()) source_.note("open outlines closed");
    add_area(fmt::format("way/{}", way.id()), {{points_of(way.nodes())}}, way);
  }

  void add(const osmium::Relation& relation, const osmium::Area* area) {
    if (area == nullptr)
      return source_.note(
          "multipolygons skipped: their rings are open, cross, or are cut off by the edge of the "
          "extract");
    std::vector<Polygon> polygons;
    for (const auto& outer : area->outer_rings()) {
      Polygon& polygon = polygons.emplace_back(1, points_of(outer));
      for (const auto& inner : area->inner_rings(outer)) polygon.push_back(points_of(inner));
    }
    if (!is_building(tags_of(relation)) && !is_building_part(tags_of(relation)))
      add_osm_landmarks(plan_, relation.tags(), {bounds_of(polygons[0][0]).centre()});
    add_area(fmt::format("relation/{}", relation.id()), std::move(polygons), relation);
  }

  void finish() { std::move(buildings_).add_to_plan(); }

 private:
  void add_area(std::string name, std::vector<Polygon> polygons, const osmium::OSMObject& object) {
    const Tags tags = tags_of(object);
    if (is_building(tags) || is_building_part(tags)) {
      return buildings_.add({.name = std::move(name),
                             .footprints = std::move(polygons),
                             .attributes = osm_attributes(source_, object.tags())},
                            tags);
    }
    for (const Polygon& polygon : polygons) plan_.add_patch(polygon, area_surface(tags).value());
  }

  void add_line(const osmium::Way& way, const WayStyle& style) {
    constexpr double kBothPavementsM = 5;
    for_each_stretch(way, [&](const Ring& line) {
      plan_.add_strip(line, style.width, style.surface);
      if (style.has_pavements)
        plan_.add_strip(line, style.width + kBothPavementsM, Surface::kPavement);
      if (style.is_toured) plan_.add_street(line);
    });
  }

  /// A way that leaves an extract and comes back is in pieces.
  void for_each_stretch(const osmium::Way& way,
                        const std::function<void(const Ring&)>& visit) const {
    std::vector<Vec2> line;
    const auto flush = [&] {
      if (line.size() >= 2) visit(line);
      line.clear();
    };
    for (const osmium::NodeRef& node : way.nodes())
      node.location().valid() ? line.push_back(projection_(degrees(node.location()))) : flush();
    flush();
  }

  Ring points_of(const osmium::NodeRefList& nodes) const {
    Ring points;
    for (const osmium::NodeRef& node : nodes) {
      if (node.location().valid()) points.push_back(projection_(degrees(node.location())));
    }
    return points;
  }

  const Source& source_;
  CityPlan& plan_;
  Projection projection_;
  OsmBuildings buildings_;
  /// For positive ids and for negative ones. Each is filled in order, so it needs no sorting.
  std::array<osmium::index::map::FlexMem<osmium::unsigned_object_id_type, osmium::Location>, 2>
      locations_;
};

void read_objects(const Source& source, const Objects& objects) {
  Multipolygons multipolygons;
  std::vector<Vec2> sample;
  const auto survey = [&, count = std::size_t{0}](const osmium::Location& location) mutable {
    if (location.valid() && (count++ < 100'000 || count % 256 == 0))
      sample.push_back(degrees(location));
  };
  objects.for_each([&, survey = survey](const osmium::OSMObject& object) mutable {
    if (object.type() == osmium::item_type::node)
      survey(static_cast<const osmium::Node&>(object).location());
    if (object.type() == osmium::item_type::relation)
      multipolygons.relation(static_cast<const osmium::Relation&>(object));
    if (object.type() != osmium::item_type::way) return;
    for (const osmium::NodeRef& node : static_cast<const osmium::Way&>(object).nodes())
      survey(node.location());
  });
  if (sample.empty())
    throw Error("has no nodes with valid coordinates; export the area again, with its nodes");
  multipolygons.prepare_for_lookup();

  Collector collector(source, source.place(kWgs84, median_of(sample)));
  multipolygons.on_area = [&](const osmium::Relation& relation, const osmium::Area* area) {
    collector.add(relation, area);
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
        collector.add(*relation, nullptr);
      });
  collector.finish();
}

}  // namespace

void read_osm(const Source& source, Format format) {
  if (source.options.crs == kLocalCrs)
    throw Error("OpenStreetMap data is in degrees; leave out --crs local");
  try {
    read_objects(source, Objects(source.path, format));
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw Error("is not valid OpenStreetMap data, or is cut short ({}); download it again",
                error.what());
  }
  source.plan.credit("© OpenStreetMap contributors, ODbL");
}

}  // namespace sightline
