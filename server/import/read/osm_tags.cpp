#include "server/import/read/osm_tags.h"

#include <algorithm>

#include "common/random.h"
#include "server/import/read/length.h"

namespace sightline {
namespace {

bool one_of(std::string_view value, std::initializer_list<std::string_view> options) {
  return std::ranges::count(options, value) > 0;
}

bool is_set(std::string_view value) {
  return !value.empty() && value != "no";
}

bool is_underground(const Tags& tags) {
  return tags("location") == "underground" || tags("parking") == "underground" ||
         (is_set(tags("tunnel")) && tags("tunnel") != "building_passage");
}

std::optional<double> positive(std::optional<double> value) {
  return value > 0 ? value : std::nullopt;
}

double guess_height(std::string_view type, double area_m2, Random random) {
  if (area_m2 < 40 || one_of(type, {"shed", "garage", "garages", "hut", "kiosk", "service",
                                    "toilets", "greenhouse", "allotment_house"})) {
    return random.between(2.7, 3.5);
  }
  if (one_of(type, {"house", "detached", "semidetached_house", "terrace", "bungalow", "retail",
                    "industrial", "warehouse"}) ||
      (type == "yes" && area_m2 < 130)) {
    return random.between(6, 9.5);
  }
  return random.between(13, 22);
}

}  // namespace

bool is_building(const Tags& tags) {
  return is_set(tags("building")) && !is_underground(tags);
}

BuildingHeights building_heights(const Tags& tags, double area_m2, std::string_view name) {
  const auto tagged = [&](const char* length_key, const char* levels_key) -> std::optional<double> {
    if (const auto metres = positive(parse_length(tags(length_key)))) return metres;
    if (const auto levels = positive(parse_count(tags(levels_key))))
      return *levels * kStoreyHeightM;
    return std::nullopt;
  };
  const std::optional<double> top = tagged("height", "building:levels");
  const std::optional<double> bottom = tagged("min_height", "building:min_level");

  if (one_of(tags("building"), {"roof", "carport"})) {
    constexpr double kCanopyHeightM = 4;
    constexpr double kSlabM = 0.3;
    const double height = top.value_or(bottom ? *bottom + kSlabM : kCanopyHeightM);
    return {bottom.value_or(std::max(height - kSlabM, height / 2)), height, !top};
  }
  if (top) return {bottom.value_or(0), *top, false};
  return {bottom.value_or(0),
          bottom.value_or(0) + guess_height(tags("building"), area_m2, Random(name)), true};
}

std::optional<Surface> area_surface(const Tags& tags) {
  if (is_underground(tags)) return std::nullopt;
  const std::string_view natural = tags("natural");
  const std::string_view landuse = tags("landuse");
  const std::string_view leisure = tags("leisure");
  if (natural == "water" || tags("waterway") == "riverbank" ||
      one_of(landuse, {"basin", "reservoir"})) {
    return Surface::kWater;
  }
  if (one_of(leisure, {"park", "garden", "pitch", "golf_course"}) || natural == "grassland" ||
      one_of(landuse, {"grass", "meadow", "cemetery", "allotments", "village_green",
                       "recreation_ground", "farmland"})) {
    return Surface::kGrass;
  }
  if (one_of(natural, {"wood", "scrub"}) || landuse == "forest") return Surface::kWood;
  if (tags("place") == "square" || (tags("highway") == "pedestrian" &&
                                    (tags("area") == "yes" || tags("type") == "multipolygon"))) {
    return Surface::kPlaza;
  }
  return std::nullopt;
}

std::optional<WayStyle> way_style(const Tags& tags) {
  if (is_underground(tags) || tags("area") == "yes" || is_set(tags("indoor"))) return std::nullopt;
  const std::string_view highway = tags("highway");
  const auto street = [](double width) { return WayStyle{Surface::kRoad, width, true, true}; };
  if (one_of(highway, {"motorway", "trunk"})) return WayStyle{Surface::kRoad, 11};
  if (highway == "primary") return street(10);
  if (highway == "secondary") return street(8.5);
  if (highway == "tertiary") return street(7.5);
  if (one_of(highway, {"residential", "unclassified", "living_street", "busway"})) return street(6);
  if (highway.ends_with("_link")) return WayStyle{Surface::kRoad, 6};
  if (highway == "service") return WayStyle{Surface::kRoad, 3.5};
  if (highway == "pedestrian") return WayStyle{Surface::kPavement, 6, false, true};
  // Pavements and crossings that are mapped as ways of their own are drawn with their street.
  if (one_of(highway, {"footway", "path", "cycleway", "track"}) &&
      !one_of(tags("footway"), {"sidewalk", "crossing"})) {
    return WayStyle{Surface::kPath, 2.2};
  }
  if (tags("railway") == "rail") return WayStyle{Surface::kRail, 3.5};
  if (one_of(tags("waterway"), {"river", "canal"})) return WayStyle{Surface::kWater, 10};
  if (tags("waterway") == "stream") return WayStyle{Surface::kWater, 2.5};
  return std::nullopt;
}

std::optional<double> tree_height(const Tags& tags, std::string_view name) {
  if (tags("natural") != "tree") return std::nullopt;
  const double guess = Random(name).between(7, 12);
  return std::clamp(positive(parse_length(tags("height"))).value_or(guess), 2.0, 40.0);
}

}  // namespace sightline
