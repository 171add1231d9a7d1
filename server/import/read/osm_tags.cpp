#include "server/import/read/osm_tags.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "common/parse_number.h"
#include "common/random.h"
#include "server/import/mesh/roof_mesh.h"
#include "server/import/read/colour.h"
#include "server/import/read/length.h"
#include "server/import/read/text.h"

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

std::optional<RoofShape> roof_shape(std::string_view value) {
  using Shape = RoofShape;
  static const std::map<std::string, RoofShape> shapes{{"gabled", Shape::kGabled},
                                                       {"gable", Shape::kGabled},
                                                       {"pitched", Shape::kGabled},
                                                       {"saltbox", Shape::kGabled},
                                                       {"hipped", Shape::kHipped},
                                                       {"hip", Shape::kHipped},
                                                       {"halfhipped", Shape::kHalfHipped},
                                                       {"skillion", Shape::kSkillion},
                                                       {"leanto", Shape::kSkillion},
                                                       {"shed", Shape::kSkillion},
                                                       {"gambrel", Shape::kGambrel},
                                                       {"mansard", Shape::kMansard},
                                                       {"round", Shape::kRound},
                                                       {"pyramidal", Shape::kPyramidal},
                                                       {"pyramid", Shape::kPyramidal},
                                                       {"cone", Shape::kPyramidal},
                                                       {"dome", Shape::kDome},
                                                       {"onion", Shape::kOnion}};
  const auto found = shapes.find(simplified(value));
  return found == shapes.end() ? std::nullopt : std::optional(found->second);
}

/// From degrees clockwise from north, or a point like NNE.
std::optional<Vec2> compass_direction(std::string_view value) {
  constexpr std::array kPoints{"n", "nne", "ne", "ene", "e", "ese", "se", "sse",
                               "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"};
  const auto* point = std::ranges::find(kPoints, simplified(value));
  const auto degrees = point != kPoints.end()
                           ? std::optional(22.5 * static_cast<double>(point - kPoints.begin()))
                           : parse_number<double>(value);
  return degrees ? std::optional(direction_at((90 - *degrees) * std::numbers::pi / 180))
                 : std::nullopt;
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

bool is_building_underground(const Tags& tags) {
  if (!is_set(tags("building")) && !is_set(tags("building:part"))) return false;
  // A layer below zero may only mean under a bridge, so it counts where no height says otherwise.
  const bool has_height =
      positive(parse_length(tags("height"))) || positive(parse_count(tags("building:levels")));
  const bool is_sunken =
      tags("layer").starts_with('-') ||
      (tags("building:levels") == "0" && !tags("building:levels:underground").empty());
  return is_underground(tags) || (is_sunken && !has_height);
}

bool is_building(const Tags& tags) {
  return is_set(tags("building")) && !is_building_underground(tags);
}

bool is_building_part(const Tags& tags) {
  return is_set(tags("building:part")) && !is_building_underground(tags);
}

void apply_appearance(const Tags& tags, Building& building) {
  const auto colour = [&](const char* key, const char* american) {
    return parse_colour(tags(key).empty() ? tags(american) : tags(key));
  };
  building.wall_paint = colour("building:colour", "building:color");
  building.roof_paint = colour("roof:colour", "roof:color");

  const std::optional<RoofShape> shape = roof_shape(tags("roof:shape"));
  if (!shape) return;
  const double half_width = RoofFrame(building.footprints[0][0]).half_size.y;
  const bool is_round =
      shape == RoofShape::kDome || shape == RoofShape::kOnion || shape == RoofShape::kRound;
  double rise = is_round ? half_width : std::min(0.6 * half_width, 4.0);
  const auto angle = parse_count(tags("roof:angle"));
  if (angle > 0 && angle < 85)
    rise = half_width * std::tan(*angle * std::numbers::pi / 180) *
           (shape == RoofShape::kSkillion ? 2 : 1);
  if (const auto levels = positive(parse_count(tags("roof:levels"))))
    rise = *levels * kStoreyHeightM;
  const std::optional<double> tagged = parse_length(tags("roof:height"));
  rise = std::min(tagged.value_or(rise), kMaxBuildingHeightM);

  if (positive(parse_length(tags("height")))) {
    constexpr double kLeastWallM = 0.05;
    const double height = building.top - building.bottom;
    rise = std::max(std::min(rise, tagged || is_round ? height - kLeastWallM : height / 2), 0.0);
    building.top = snap(building.top) - snap(rise);
  }
  building.roof = {snap(rise), *shape, tags("roof:orientation") == "across",
                   compass_direction(tags("roof:direction"))};
}

BuildingHeights building_heights(const Tags& tags, double area_m2, std::string_view name) {
  const auto tagged = [&](const char* length_key, const char* levels_key) -> std::optional<double> {
    if (const auto metres = positive(parse_length(tags(length_key)))) return metres;
    if (const auto levels = positive(parse_count(tags(levels_key))))
      return *levels * kStoreyHeightM;
    return std::nullopt;
  };
  std::optional<double> top = tagged("height", "building:levels");
  if (!top) top = tagged("building:height", "levels");
  if (!top) top = positive(parse_length(tags("est_height")));
  const std::optional<double> bottom = tagged("min_height", "building:min_level");

  if (one_of(tags("building"), {"roof", "carport", "canopy"}) || tags("building:part") == "roof" ||
      tags("wall") == "no") {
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
