#include "server/import/map/ground_tags.h"

#include "common/parse_number.h"
#include "server/import/mesh/ground_mesh.h"
#include "server/import/read/length.h"

namespace sightline {
namespace {

bool is_below_the_street(const Tags& tags) {
  const bool is_sunken = tags("layer").starts_with('-');
  const bool is_in_a_basement =
      tags("level").starts_with('-') && tags("level").find('0') == std::string_view::npos;
  return is_underground(tags) || is_in_a_basement ||
         (is_sunken && tags.has("covered") && tags("tunnel") != "building_passage");
}

bool is_pier(const Tags& tags) {
  return tags.is("man_made", {"pier", "breakwater", "groyne"});
}

/// Pavements and crossings that are mapped as ways of their own.
bool is_drawn_with_its_street(const Tags& tags) {
  return tags.is("footway", {"sidewalk", "crossing"});
}

std::optional<WayStyle> plain_style(const Tags& tags) {
  const std::string_view highway = tags("highway");
  const auto street = [](double width) { return WayStyle{Surface::kRoad, width, 2.5, true}; };
  if (tags.is("highway", {"motorway", "trunk"})) return WayStyle{Surface::kRoad, 11};
  if (highway == "primary") return street(10);
  if (highway == "secondary") return street(8.5);
  if (highway == "tertiary") return street(7.5);
  if (tags.is("highway", {"residential", "unclassified", "living_street", "busway", "road"}))
    return street(6);
  if (highway.ends_with("_link")) return WayStyle{Surface::kRoad, 6};
  if (highway == "service") return WayStyle{Surface::kRoad, 3.5};
  if (highway == "pedestrian") return WayStyle{Surface::kPavement, 6, 0, true};
  if (tags.is("highway", {"footway", "path", "cycleway", "track", "steps", "bridleway"}) &&
      !is_drawn_with_its_street(tags))
    return WayStyle{Surface::kPath, 2.2};
  if (tags.is("railway", {"rail", "light_rail", "narrow_gauge", "subway"}))
    return WayStyle{Surface::kRail, 3.5};
  if (is_pier(tags)) return WayStyle{Surface::kPavement, 2.5};
  if (tags.is("waterway", {"river", "canal"})) return WayStyle{Surface::kWater, 10};
  if (tags("waterway") == "stream") return WayStyle{Surface::kWater, 2.5};
  return std::nullopt;
}

int marked_lanes(const Tags& tags, const WayStyle& style) {
  if (style.surface != Surface::kRoad || tags("lane_markings") == "no") return 0;
  const bool is_main = style.width > 7;
  if (!is_main && tags("lane_markings") != "yes" && !tags("highway").ends_with("_link")) return 0;
  return std::clamp(parse_number<int>(tags("lanes")).value_or(is_main ? 2 : 1), 1,
                    static_cast<int>(style.width / 2.4));
}

double gauge_of(const Tags& tags) {
  const double usual_mm = tags("railway") == "narrow_gauge" ? 1000 : 1435;
  return std::clamp(parse_number<double>(tags("gauge")).value_or(usual_mm) / 1000, 0.5, 2.0);
}

}  // namespace

bool is_underground(const Tags& tags) {
  return tags.is("location", {"underground", "underwater"}) || tags("parking") == "underground" ||
         (tags.has("tunnel") && !tags.is("tunnel", {"building_passage", "passage"}));
}

std::optional<Surface> area_surface(const Tags& tags) {
  if (is_below_the_street(tags)) return std::nullopt;
  if (tags("natural") == "water" || tags.is("waterway", {"riverbank", "dock"}) ||
      tags.is("landuse", {"basin", "reservoir"}))
    return Surface::kWater;
  if (is_pier(tags)) return Surface::kPavement;
  if (tags.is("leisure", {"park", "garden", "pitch", "golf_course"}) ||
      tags("natural") == "grassland" ||
      tags.is("landuse", {"grass", "meadow", "cemetery", "allotments", "village_green",
                          "recreation_ground", "farmland"}))
    return Surface::kGrass;
  if (tags.is("natural", {"wood", "scrub"}) || tags("landuse") == "forest") return Surface::kWood;
  if (tags("place") == "square" || (tags("highway") == "pedestrian" &&
                                    (tags("area") == "yes" || tags("type") == "multipolygon")))
    return Surface::kPlaza;
  return std::nullopt;
}

bool is_flowing(const Tags& tags) {
  return tags("waterway") == "riverbank" ||
         tags.is("water", {"river", "stream", "canal", "rapids", "ditch", "drain"});
}

std::optional<WayStyle> way_style(const Tags& tags) {
  if (is_below_the_street(tags) || tags("area") == "yes" || tags.has("indoor")) return std::nullopt;
  std::optional<WayStyle> style = plain_style(tags);
  if (!style || style->surface == Surface::kWater) return style;
  style->is_bridge = tags.has("bridge");
  style->is_passage = !style->is_bridge && (tags.has("tunnel") || tags.has("covered"));
  style->layer = parse_number<int>(tags("layer")).value_or(style->is_bridge ? 1 : 0);
  const double usual = style->surface == Surface::kRail ? 5.5 : style->width < 3 ? 3 : 4;
  style->headroom = std::clamp(parse_length(tags("maxheight")).value_or(usual), 2.4, 8.0);
  style->lanes = marked_lanes(tags, *style);
  if (style->surface == Surface::kRail) style->gauge = gauge_of(tags);
  return style;
}

std::optional<WayStyle> tramway_style(const Tags& tags) {
  if (tags("railway") != "tram" || is_below_the_street(tags)) return std::nullopt;
  return WayStyle{
      .surface = Surface::kRail, .is_bridge = tags.has("bridge"), .gauge = gauge_of(tags)};
}

std::optional<Paint> crossing_paint(const Tags& tags) {
  const bool is_marked =
      tags("crossing:markings").empty()
          ? tags.is("crossing", {"marked", "zebra", "uncontrolled", "traffic_signals"}) ||
                tags("crossing_ref") == "zebra"
          : tags.has("crossing:markings");
  if (tags("highway") != "crossing" || !is_marked) return std::nullopt;
  return tags("crossing:markings:colour") == "yellow" ? Paint::hex(0xe2c23c)
                                                      : paint_of(Surface::kMarking);
}

std::optional<double> lamp_height(const Tags& tags) {
  const bool has_no_mast =
      tags.is("support", {"wall", "wall_mounted", "suspended", "wire", "ceiling", "ground"}) ||
      tags.is("lamp_mount", {"wall", "wall_mounted", "suspended", "wire", "ground"});
  if (tags("highway") != "street_lamp" || has_no_mast || is_below_the_street(tags))
    return std::nullopt;
  return std::clamp(parse_length(tags("height")).value_or(6), 1.0, 30.0);
}

std::string kind_left_out(const Tags& tags, bool is_point) {
  if (is_drawn_with_its_street(tags) || tags("man_made") == "bridge") return {};
  if (is_point) return tags.has("man_made") ? "man_made" : tags.has("power") ? "power" : "";
  for (const char* key :
       {"highway", "railway", "waterway", "barrier", "man_made", "power", "aeroway", "aerialway",
        "natural", "leisure", "landuse", "amenity", "historic"}) {
    if (tags.has(key))
      return is_below_the_street(tags) ? "tunnels, and what else is underground" : key;
  }
  return {};
}

}  // namespace sightline
