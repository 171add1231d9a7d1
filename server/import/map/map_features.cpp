#include "server/import/map/map_features.h"

#include <fmt/format.h>
#include <boost/container_hash/hash.hpp>

#include <numbers>

#include "server/import/map/bridges.h"
#include "server/import/map/building_tags.h"
#include "server/import/map/names.h"
#include "server/import/map/passages.h"
#include "server/import/map/shores.h"
#include "server/import/region.h"

namespace sightline {
namespace {

using Kind = WaterBody::Kind;

Ring circle_round(const Vec2& centre, double diameter) {
  constexpr int kSides = 12;
  Ring ring;
  for (int i = 0; i < kSides; ++i)
    ring.push_back(centre + diameter / 2 * direction_at(2 * std::numbers::pi * i / kSides));
  return ring;
}

/// Puts them on the grid, and drops those that are out of range or have no length.
void tidy(std::vector<Ring>& lines) {
  for (Ring& line : lines) {
    if (!is_in_range({line})) line.clear();
    for (Vec2& p : line) p = snap(p);
    const auto is_close = [](const Vec2& a, const Vec2& b) { return glm::distance(a, b) < 0.005; };
    line.erase(std::unique(line.begin(), line.end(), is_close), line.end());
  }
  std::erase_if(lines, [](const Ring& line) {
    return line.size() < 2 || glm::length(bounds_of(line).size()) > 10 * kMaxCitySideM;
  });
}

}  // namespace

bool is_drawn_area(const Tags& tags) {
  return is_structure(tags) || area_surface(tags);
}

void MapFeatures::add(const Source& source, Feature feature) {
  tidy(feature.lines);
  const Tags& tags = feature.tags;
  if (is_structure(tags) && !feature.point) {
    if (is_building_underground(tags)) return source.note("buildings skipped: underground");
    if (feature.areas.empty())
      return source.note("buildings skipped: cut off by the edge of the extract");
    if (auto building = building_of(source, feature)) buildings_.push_back(std::move(*building));
    return;
  }
  if (is_repeat(feature)) return;

  if (feature.point) add_landmarks(source, tags, {*feature.point});
  if (feature.lines.empty() && !feature.areas.empty())
    add_landmarks(source, tags, {bounds_of(feature.areas[0][0]).centre()});
  if (!feature.is_cut) {
    for (const Ring& line : feature.lines) add_landmarks(source, tags, line);
  }
  const bool has_ground = add_ground(feature);
  const bool is_drawn =
      feature.point ? add_point(source, feature) : add_lines(source, feature) || has_ground;
  if (const std::string kind = is_drawn ? "" : kind_left_out(tags, feature.point.has_value());
      !kind.empty())
    source.note("features not drawn: " + kind);
}

bool MapFeatures::is_repeat(const Feature& feature) {
  std::size_t digest = boost::hash_value(feature.name);
  const auto add = [&](const Ring& points) {
    for (const Vec2& p : points) boost::hash_combine(digest, std::pair(p.x, p.y));
  };
  if (feature.point) add({*feature.point});
  std::ranges::for_each(feature.lines, add);
  for (const Polygon& area : feature.areas) std::ranges::for_each(area, add);
  return first_inputs_.try_emplace(digest, input_).first->second != input_;
}

std::optional<MappedBuilding> MapFeatures::building_of(const Source& source, Feature& feature) {
  double area_m2 = 0;
  for (const Polygon& area : feature.areas) area_m2 += std::abs(signed_area(area.front()));
  BuildingHeights heights = building_heights(feature.tags, area_m2, feature.name);
  if (heights.guessed && feature.default_height > 0) {
    heights = {heights.bottom, heights.bottom + feature.default_height};
    source.note(fmt::format("heights set to {} m: none was given", feature.default_height));
  }
  Building building{feature.name, std::move(feature.areas), heights.bottom, heights.top};
  if (!plan_.repair(building)) return std::nullopt;
  building.attributes = feature.attributes.empty() && feature.default_height == 0
                            ? attributes_of(source, feature.tags)
                            : feature.attributes;
  apply_appearance(feature.tags, building);
  return MappedBuilding{std::move(building), is_building_part(feature.tags), heights.guessed,
                        input_};
}

bool MapFeatures::add_point(const Source& source, Feature& feature) {
  const Vec2 place = feature.point.value();
  if (!plan_.is_in_district(place)) return true;
  if (const std::optional<double> height = tree_height(feature.tags, feature.name)) {
    plan_.trees.push_back({feature.name, place, *height});
    return true;
  }
  if (const std::optional<double> height = lamp_height(feature.tags)) {
    fittings_.lamps.push_back({{snap(place), 0}, *height});
    return true;
  }
  if (const std::optional<Paint> paint = crossing_paint(feature.tags)) {
    fittings_.crossings[{snap(place.x), snap(place.y)}] = *paint;
    return true;
  }
  const std::optional<double> diameter = tower_diameter(feature.tags);
  if (!diameter || is_building_underground(feature.tags)) return false;
  feature.areas = {{circle_round(place, *diameter)}};
  if (auto tower = building_of(source, feature)) buildings_.push_back(std::move(*tower));
  return true;
}

bool MapFeatures::add_ground(const Feature& feature) {
  const bool is_coast = feature.tags("natural") == "coastline";
  const std::optional<Surface> surface = area_surface(feature.tags);
  const Kind kind = is_coast ? Kind::kSea : is_flowing(feature.tags) ? Kind::kRiver : Kind::kLake;
  if (is_coast || (surface == Surface::kWater && feature.is_cut)) {
    Shore& shore = shores_[is_coast ? "" : feature.name];
    shore.kind = kind;
    std::ranges::copy(feature.lines, std::back_inserter(shore.lines));
    return true;
  }
  if (!surface || feature.areas.empty()) return false;
  if (surface != Surface::kWater) {
    for (const Polygon& area : feature.areas) plan_.add_patch(area, *surface);
    return true;
  }
  whole_waters_.insert(feature.name);
  // Those of one feature may be a string of ponds, each at its own level.
  for (const Polygon& area : feature.areas) {
    if (is_in_range(area)) waters_.push_back({clean(area).polygons, kind});
  }
  return true;
}

bool MapFeatures::add_lines(const Source& source, Feature& feature) {
  if (feature.is_cut || feature.lines.empty()) return false;
  if (const std::optional<double> thickness = wall_thickness(feature.tags)) {
    for (const Ring& line : feature.lines) {
      const auto inside =
          std::ranges::find_if(line, [&](const Vec2& p) { return plan_.is_in_district(p); });
      if (inside == line.end()) continue;
      feature.areas = {{circle_round(*inside, *thickness)}};
      if (auto wall = building_of(source, feature))
        walls_.push_back({std::move(*wall), line, *thickness});
    }
    return true;
  }
  const std::optional<WayStyle> style = way_style(feature.tags);
  const std::optional<WayStyle> tramway = tramway_style(feature.tags);
  for (const Ring& line : feature.lines) {
    if (!tramway) break;
    constexpr double kTrackBedM = 3;
    fittings_.tramways.push_back({feature.name, "", line, *tramway});
    if (!tramway->is_bridge) plan_.add_strip(line, kTrackBedM, Surface::kRoad);
  }
  if (!style) return tramway.has_value();
  for (const Ring& line : feature.lines) {
    if (style->is_toured) plan_.add_street(line);
    if (!style->is_bridge) plan_.add_strip(line, style->width, style->surface);
    if (!style->is_bridge && style->pavement_width > 0)
      plan_.add_strip(line, style->full_width(), Surface::kPavement);
    if (style->surface != Surface::kWater) {
      ways_.push_back({feature.name, style->is_bridge ? attributes_of(source, feature.tags) : "",
                       line, *style});
    } else if (feature.tags("waterway") != "stream") {
      std::ranges::move(widen(line, style->width), std::back_inserter(plan_.waters));
    }
  }
  return true;
}

void MapFeatures::add_pieces(const Wall& wall, double longest_m) {
  int count = 0;
  Ring piece{wall.line.front()};
  double length = 0;
  const auto flush = [&] {
    MappedBuilding one = wall.about;
    one.building.footprints = widen(piece, wall.thickness, Ends::kFlat);
    if (count++ > 0) one.building.name += fmt::format("#{}", count - 1);
    if (!one.building.footprints.empty() && plan_.repair(one.building))
      buildings_.push_back(std::move(one));
    piece = {piece.back()};
    length = 0;
  };
  for (std::size_t i = 1; i < wall.line.size(); ++i) {
    const Vec2& from = wall.line[i - 1];
    const Vec2& to = wall.line[i];
    // Pieces meet within a segment, where their flat ends fit each other.
    for (double left = glm::distance(from, to); length + left > longest_m + 1; flush()) {
      left -= std::max(longest_m - length, 0.5 * std::min(left, 1.0));
      piece.push_back(glm::mix(to, from, left / glm::distance(from, to)));
    }
    length += glm::distance(piece.back(), to);
    piece.push_back(to);
  }
  flush();
}

void MapFeatures::add_buildings(bool is_on_terrain) {
  // Each piece has a level top.
  for (const Wall& wall : walls_) add_pieces(wall, is_on_terrain ? 25 : 200);
  std::ranges::stable_sort(buildings_, {}, &MappedBuilding::input);
  if (const std::size_t count = drop_repeats(buildings_); count > 0)
    plan_.notes["buildings taken once, though several files have them"] += count;
  fit_parts(buildings_, plan_);
  for (MappedBuilding& one : std::exchange(buildings_, {})) {
    if (one.has_guessed_height)
      ++plan_.notes["heights guessed from the type and area of the building"];
    plan_.buildings.push_back(std::move(one.building));
  }
}

void MapFeatures::add_waters(Terrain* terrain) {
  std::erase_if(shores_, [&](const auto& shore) { return whole_waters_.contains(shore.first); });
  const std::optional<Settlement> town =
      shores_.empty() ? std::nullopt : std::optional(Settlement(plan_));
  for (const auto& [name, shore] : shores_) {
    const auto areas = water_behind(
        shore.lines, shore.kind == Kind::kSea ? WetSide::kRight : WetSide::kWithoutHouses,
        town.value());
    ++plan_.notes[!areas ? "waters skipped: too little of the shore is in the extract"
                  : shore.kind == Kind::kSea
                      ? "sea made from the coastline"
                      : "waters closed where the edge of the extract cuts them"];
    Rect mapped = plan_.bounds();
    for (const Ring& line : shore.lines) mapped.add(bounds_of(line));
    if (areas)
      waters_.push_back(
          {*areas, shore.kind,
           Rect{glm::floor(mapped.min), glm::ceil(mapped.max)}.grown(kGroundMarginM)});
  }
  if (terrain != nullptr && !waters_.empty()) level_waters(waters_, *terrain);
  for (const WaterBody& water : waters_) {
    for (const Polygon& area : water.areas) {
      plan_.ground.push_back({area, Surface::kWater});
      plan_.waters.push_back(area);
    }
  }
}

void MapFeatures::hide_under(const ScanCover& scan) {
  if (plan_.ground.empty() && ways_.empty()) return;
  const std::vector<Polygon> outline = scan.outline();
  if (outline.empty()) return;
  for (const Polygon& area : outline) plan_.ground.push_back({area, Surface::kScanned});
  // People walk on the scan's own bridges, and its water is ground like any other.
  const Region scanned = Region::covered_by(outline);
  const auto cut = [&](std::vector<Polygon>& areas) {
    for (const Polygon& area : std::exchange(areas, {}))
      std::ranges::move(Region(area).minus(scanned).polygons(), std::back_inserter(areas));
  };
  cut(plan_.waters);
  for (WaterBody& water : waters_) cut(water.areas);
  std::erase_if(ways_, [&](const Way& way) {
    return way.style.is_bridge && scan.covers(way.line.front()) && scan.covers(way.line.back());
  });
}

void MapFeatures::add_passages() {
  open_passages(plan_, ways_);
}

void MapFeatures::add_streets() {
  const Rect ground = plan_.bounds().grown(kGroundMarginM + (plan_.info.terrain ? 2000 : 0));
  std::erase_if(ways_, [&](const Way& way) { return !ground.overlaps(bounds_of(way.line)); });
  raise_bridges(plan_, ways_);
  mark_streets(plan_, ways_, fittings_);
  // A street may ford a river that is mapped only as a line.
  std::vector<Polygon> areas;
  for (const WaterBody& water : waters_) std::ranges::copy(water.areas, std::back_inserter(areas));
  keep_streets_clear(plan_, areas);
}

}  // namespace sightline
