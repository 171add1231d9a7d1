#include "server/import/read/osm_reader.h"

#include <osmium/area/assembler.hpp>
#include <osmium/area/multipolygon_manager.hpp>
#include <osmium/handler/node_locations_for_ways.hpp>
#include <osmium/index/map/flex_mem.hpp>
#include <osmium/io/bzip2_compression.hpp>
#include <osmium/io/gzip_compression.hpp>
#include <osmium/io/pbf_input.hpp>
#include <osmium/io/xml_input.hpp>
#include <osmium/visitor.hpp>

#include "common/error.h"
#include "server/import/read/osm_tags.h"
#include "server/import/read/projection.h"

namespace sightline {
namespace {

Tags tags_of(const osmium::OSMObject& object) {
  return [&object](const char* key) { return std::string_view(object.get_value_by_key(key, "")); };
}

Vec2 degrees(const osmium::Location& location) {
  return {location.lon(), location.lat()};
}

/// The first pass: where the data lies, and how many buildings it should give.
struct Survey : osmium::handler::Handler {
  Rect extent;
  std::size_t buildings = 0;

  void node(const osmium::Node& node) {
    if (node.location().valid()) extent.add(degrees(node.location()));
  }
  void way(const osmium::Way& way) { buildings += is_building(tags_of(way)) ? 1 : 0; }
  void relation(const osmium::Relation& relation) {
    const Tags tags = tags_of(relation);
    buildings += is_building(tags) && tags("type") == "multipolygon" ? 1 : 0;
  }
};

/// The second pass.
class Collector : public osmium::handler::Handler {
 public:
  Collector(CityPlan& plan, Projection projection)
      : plan_(plan), projection_(std::move(projection)) {}

  std::size_t buildings_assembled() const { return buildings_assembled_; }

  void node(const osmium::Node& node) {
    if (node.tags().empty() || !node.location().valid()) return;
    std::string name = fmt::format("node/{}", node.id());
    const std::optional<double> height = tree_height(tags_of(node), name);
    if (!height) return;
    const Vec2 position = projection_(degrees(node.location()));
    if (in_range({position, 0})) plan_.trees.push_back({std::move(name), position, *height});
  }

  void way(const osmium::Way& way) {
    const std::optional<WayStyle> style = way_style(tags_of(way));
    if (!style) return;
    const std::vector<Vec2> line = points_of(way.nodes());
    if (line.size() < 2) return;
    constexpr double kBothPavementsM = 5;
    plan_.add_strip(line, style->width, style->surface);
    if (style->has_pavements)
      plan_.add_strip(line, style->width + kBothPavementsM, Surface::kPavement);
    if (style->is_toured) plan_.add_street(line);
  }

  void area(const osmium::Area& area) {
    const Tags own_tags = tags_of(area);
    // The assembler drops a relation's type.
    const Tags tags = [&](const char* key) {
      return !area.from_way() && std::string_view(key) == "type" ? "multipolygon" : own_tags(key);
    };
    if (is_building(tags)) {
      add_building(area, tags);
    } else if (const std::optional<Surface> surface = area_surface(tags)) {
      for (const Polygon& polygon : polygons_of(area)) plan_.add_patch(polygon, *surface);
    }
  }

 private:
  void add_building(const osmium::Area& area, const Tags& tags) {
    Building building{fmt::format("{}/{}", area.from_way() ? "way" : "relation", area.orig_id()),
                      polygons_of(area)};
    if (building.footprints.empty()) return;
    ++buildings_assembled_;
    double area_m2 = 0;
    for (const Polygon& footprint : building.footprints)
      area_m2 += std::abs(signed_area(footprint.front()));
    const BuildingHeights heights = building_heights(tags, area_m2, building.name);
    if (heights.guessed) ++plan_.notes["heights guessed from the type and area of the building"];
    building.bottom = heights.bottom;
    building.top = heights.top;
    plan_.add_building(std::move(building));
  }

  /// Leaves out the nodes that lie beyond the edge of an extract.
  std::vector<Vec2> points_of(const osmium::NodeRefList& nodes) const {
    std::vector<Vec2> points;
    for (const osmium::NodeRef& node : nodes) {
      if (node.location().valid()) points.push_back(projection_(degrees(node.location())));
    }
    return points;
  }

  std::vector<Polygon> polygons_of(const osmium::Area& area) const {
    std::vector<Polygon> polygons;
    for (const auto& outer : area.outer_rings()) {
      Polygon& polygon = polygons.emplace_back(1, points_of(outer));
      for (const auto& inner : area.inner_rings(outer)) polygon.push_back(points_of(inner));
    }
    return polygons;
  }

  CityPlan& plan_;
  Projection projection_;
  std::size_t buildings_assembled_ = 0;
};

}  // namespace

void read_osm(const std::filesystem::path& path, const std::string& format, CityPlan& plan) {
  // An absolute path cannot be mistaken for a URL, which libosmium would fetch.
  const osmium::io::File file(absolute(path).string(), format);
  osmium::area::MultipolygonManager<osmium::area::Assembler> areas(osmium::area::AssemblerConfig{});

  Survey survey;
  osmium::io::Reader first_pass(file, osmium::io::read_meta::no);
  osmium::apply(first_pass, survey, areas);
  first_pass.close();
  areas.prepare_for_lookup();
  if (survey.extent.empty()) throw Error("has no nodes; export the area again");

  using Index = osmium::index::map::FlexMem<osmium::unsigned_object_id_type, osmium::Location>;
  Index positive_ids;
  Index negative_ids;
  osmium::handler::NodeLocationsForWays<Index, Index> locations(positive_ids, negative_ids);
  locations.ignore_errors();
  Collector collector(plan, Projection(kWgs84, survey.extent.centre(), plan.info.crs));
  osmium::io::Reader second_pass(file, osmium::io::read_meta::no);
  try {
    osmium::apply(
        second_pass, locations, collector,
        areas.handler([&](osmium::memory::Buffer&& buffer) { osmium::apply(buffer, collector); }));
  } catch (const osmium::out_of_order_error&) {
    throw Error("is not sorted by type and id; run `osmium sort` on it first");
  }
  second_pass.close();

  if (survey.buildings > collector.buildings_assembled()) {
    plan.notes["buildings skipped: the outline is open or crosses itself"] +=
        survey.buildings - collector.buildings_assembled();
  }
  plan.info.attribution = "© OpenStreetMap contributors, ODbL";
}

}  // namespace sightline
