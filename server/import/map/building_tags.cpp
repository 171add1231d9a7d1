#include "server/import/map/building_tags.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "common/parse_number.h"
#include "common/random.h"
#include "server/import/map/building_looks.h"
#include "server/import/map/ground_tags.h"
#include "server/import/mesh/roof_mesh.h"
#include "server/import/read/colour.h"
#include "server/import/read/length.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

std::optional<double> positive(std::optional<double> value) {
  return value > 0 ? value : std::nullopt;
}

/// The size that one usually has.
struct Tower {
  double diameter;
  double height;
};

std::optional<Tower> tower_of(const Tags& tags) {
  static const std::map<std::string_view, Tower> towers{
      {"tower", {6, 25}},          {"communications_tower", {12, 100}},
      {"campanile", {6, 35}},      {"water_tower", {9, 30}},
      {"cooling_tower", {40, 80}}, {"chimney", {3, 35}},
      {"lighthouse", {5, 18}},     {"windmill", {7, 14}},
      {"silo", {6, 18}},           {"storage_tank", {8, 9}},
      {"gasometer", {30, 30}},     {"obelisk", {1.5, 10}}};
  const auto found = towers.find(tags("historic") == "tower" ? "tower" : tags("man_made"));
  return found == towers.end() ? std::nullopt : std::optional(found->second);
}

bool is_city_wall(const Tags& tags) {
  return tags("barrier") == "city_wall" || tags("wall") == "castle_wall" ||
         tags.is("historic", {"citywalls", "city_wall", "castle_wall"});
}

bool is_roof_alone(const Tags& tags) {
  return tags.is("building", {"roof", "carport", "canopy"}) || tags("building:part") == "roof" ||
         tags("man_made") == "canopy" || tags("wall") == "no";
}

std::optional<double> tagged_height(const Tags& tags, const char* length_key,
                                    const char* levels_key) {
  if (const auto metres = positive(parse_length(tags(length_key)))) return metres;
  const auto levels = positive(parse_count(tags(levels_key)));
  return levels ? std::optional(*levels * kStoreyHeightM) : std::nullopt;
}

std::optional<double> tagged_bottom(const Tags& tags) {
  return tagged_height(tags, "min_height", "building:min_level");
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

double guess_height(const Tags& tags, double area_m2, Random random) {
  if (const std::optional<Tower> tower = tower_of(tags)) return tower->height;
  if (is_city_wall(tags)) return 6;
  if (area_m2 < 40 || tags.is("building", {"shed", "garage", "garages", "hut", "kiosk", "service",
                                           "toilets", "greenhouse", "allotment_house"})) {
    return random.between(2.7, 3.5);
  }
  if (tags.is("building", {"house", "detached", "semidetached_house", "terrace", "bungalow",
                           "retail", "industrial", "warehouse"}) ||
      (tags("building") == "yes" && area_m2 < 130)) {
    return random.between(6, 9.5);
  }
  return random.between(13, 22);
}

}  // namespace

bool is_building_part(const Tags& tags) {
  return tags.has("building:part");
}

bool is_structure(const Tags& tags) {
  return tags.has("building") || is_building_part(tags) || tower_of(tags) ||
         tags("man_made") == "canopy" ||
         (is_city_wall(tags) && (tags("area") == "yes" || tags("type") == "multipolygon"));
}

bool is_building_underground(const Tags& tags) {
  // A layer below zero may only mean under a bridge, so it counts where no height says otherwise.
  const bool is_sunken =
      tags("layer").starts_with('-') ||
      (tags("building:levels") == "0" && !tags("building:levels:underground").empty());
  return is_underground(tags) || (is_sunken && !tagged_height(tags, "height", "building:levels"));
}

std::optional<double> tower_diameter(const Tags& tags) {
  const std::optional<Tower> tower = tower_of(tags);
  if (!tower) return std::nullopt;
  const auto tagged = positive(parse_length(tags(tags.has("diameter") ? "diameter" : "width")));
  const bool is_mast = tags.is("tower:type", {"lighting", "communication", "siren"});
  // One that stands on a roof says nothing of how high that is.
  const bool is_on_a_roof = tags.is("location", {"roof", "rooftop"}) && !tagged_bottom(tags);
  if (is_on_a_roof) return std::nullopt;
  return std::clamp(tagged.value_or(is_mast ? 1 : tower->diameter), 0.3, 150.0);
}

std::optional<double> wall_thickness(const Tags& tags) {
  if (!is_city_wall(tags) || is_structure(tags)) return std::nullopt;
  const auto tagged = positive(parse_length(tags(tags.has("thickness") ? "thickness" : "width")));
  return std::clamp(tagged.value_or(2), 0.3, 30.0);
}

void apply_appearance(const Tags& tags, Building& building) {
  const auto colour = [&](const char* key, const char* american) {
    return parse_colour(tags(key).empty() ? tags(american) : tags(key));
  };
  building.wall_paint = colour("building:colour", "building:color");
  building.roof_paint = colour("roof:colour", "roof:color");
  if (!building.roof_paint) building.roof_paint = roofing_named(tags("roof:material"));
  building.look = look_of(tags);
  building.is_blank = (tower_of(tags) && building.look.use != Use::kWorship) || is_city_wall(tags);
  if (building.is_blank && !building.wall_paint) building.wall_paint = colour("colour", "color");

  // Of a church that says nothing of its shape, this is the better guess.
  const bool is_a_nave = (tags.is("building", {"cathedral", "church", "chapel"}) ||
                          (tags("building") == "yes" && tags("amenity") == "place_of_worship" &&
                           tags("religion") == "christian")) &&
                         !tags.has("roof:shape");
  const std::optional<RoofShape> shape =
      is_a_nave ? RoofShape::kGabled : roof_shape(tags("roof:shape"));
  if (!shape) return;
  const double half_width = RoofFrame(building.footprints[0][0]).half_size.y;
  const bool is_round =
      shape == RoofShape::kDome || shape == RoofShape::kOnion || shape == RoofShape::kRound;
  double rise = is_round ? half_width : std::min(0.6 * half_width, is_a_nave ? 10.0 : 4.0);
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
    constexpr double kHeadroomM = 2.5;
    if (is_roof_alone(tags) && !tagged_bottom(tags)) {
      const double eaves = std::max(building.top - rise, tagged ? 0 : kHeadroomM);
      building.bottom = snap(std::min(building.bottom, eaves));
    }
    const double height = building.top - building.bottom;
    rise = std::max(std::min(rise, tagged || is_round || is_roof_alone(tags) ? height - kLeastWallM
                                                                             : height / 2),
                    0.0);
    building.top = snap(building.top) - snap(rise);
  }
  building.roof = {snap(rise), *shape, tags("roof:orientation") == "across",
                   compass_direction(tags("roof:direction"))};
}

BuildingHeights building_heights(const Tags& tags, double area_m2, std::string_view name) {
  std::optional<double> top = tagged_height(tags, "height", "building:levels");
  if (!top) top = tagged_height(tags, "building:height", "levels");
  if (!top) top = positive(parse_length(tags("est_height")));
  const std::optional<double> bottom = tagged_bottom(tags);

  if (is_roof_alone(tags)) {
    constexpr double kCanopyHeightM = 4;
    constexpr double kSlabM = 0.3;
    const double height = top.value_or(bottom ? *bottom + kSlabM : kCanopyHeightM);
    return {bottom.value_or(std::max(height - kSlabM, height / 2)), height, !top};
  }
  if (top) return {bottom.value_or(0), *top, false};
  return {bottom.value_or(0), bottom.value_or(0) + guess_height(tags, area_m2, Random(name)), true};
}

std::optional<double> tree_height(const Tags& tags, std::string_view name) {
  if (tags("natural") != "tree") return std::nullopt;
  const double guess = Random(name).between(7, 12);
  return std::clamp(positive(parse_length(tags("height"))).value_or(guess), 2.0, 40.0);
}

}  // namespace sightline
