#include "server/import/read/osm_buildings.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>

#include "server/import/region.h"
#include "server/scene/object_rows.h"

namespace sightline {
namespace {

Region region_of(const Building& building) {
  std::vector<Region> parts;
  parts.reserve(building.footprints.size());
  for (const Polygon& footprint : building.footprints) parts.emplace_back(footprint);
  return Region::union_of(std::move(parts));
}

/// The part's own, and whatever else is said of the whole.
std::string merged(const std::string& whole, const std::string& part) {
  if (whole.empty() || part.empty() || whole.size() + part.size() > kMaxAttributeBytes) return part;
  nlohmann::json attributes = nlohmann::json::parse(whole);
  attributes.update(nlohmann::json::parse(part));
  return attributes.dump();
}

}  // namespace

void OsmBuildings::add(Building building, const Tags& tags) {
  double area_m2 = 0;
  for (const Polygon& footprint : building.footprints)
    area_m2 += std::abs(signed_area(footprint.front()));
  Entry entry{std::move(building)};
  const BuildingHeights heights = building_heights(tags, area_m2, entry.building.name);
  entry.building.bottom = heights.bottom;
  entry.building.top = heights.top;
  entry.has_guessed_height = heights.guessed;
  if (!source_.plan.repair(entry.building)) return;
  apply_appearance(tags, entry.building);
  for (const Polygon& footprint : entry.building.footprints)
    entry.bounds.add(bounds_of(footprint.front()));
  (is_building_part(tags) ? parts_ : outlines_).push_back(std::move(entry));
}

void OsmBuildings::absorb(Entry& outline, const std::vector<Entry*>& candidates) const {
  Building& whole = outline.building;
  const Region region = region_of(whole);
  std::vector<Region> covered;
  for (Entry* part : candidates) {
    Region shape = region_of(part->building);
    if (shape.intersection(region).area() < 0.9 * shape.area()) continue;
    Building& piece = part->building;
    if (part->has_guessed_height && whole.top > piece.bottom) {
      piece.top = whole.top;
      part->has_guessed_height = outline.has_guessed_height;
    }
    if (!piece.wall_paint) piece.wall_paint = whole.wall_paint;
    if (!piece.roof_paint) piece.roof_paint = whole.roof_paint;
    piece.style_name = whole.name;
    piece.attributes = merged(whole.attributes, piece.attributes);
    covered.push_back(std::move(shape));
  }
  if (covered.empty()) return;

  const Region rest = region.minus(Region::union_of(std::move(covered)));
  const double share_left = rest.area() / region.area();
  if (share_left < 0.1) {
    whole.footprints.clear();
    source_.note("outlines replaced by their parts");
  } else if (share_left < 0.5) {
    whole.footprints = rest.polygons();
    std::erase_if(whole.footprints,
                  [](const Polygon& sliver) { return signed_area(sliver.front()) < 1; });
    whole.roof = {};
    source_.note("outlines cut back to what their parts leave");
  }
}

void OsmBuildings::add_to_plan() && {
  constexpr double kStripM = 100;
  const auto key_of = [](const Vec2& p) { return std::pair(std::floor(p.x / kStripM), p.y); };
  std::multimap<std::pair<double, double>, Entry*> parts_by_place;
  for (Entry& part : parts_) parts_by_place.emplace(key_of(part.bounds.centre()), &part);

  for (Entry& outline : outlines_) {
    const Rect& bounds = outline.bounds;
    std::vector<Entry*> candidates;
    for (auto at = parts_by_place.lower_bound(key_of(bounds.min));
         at != parts_by_place.end() && at->first <= key_of(bounds.max);) {
      const auto [strip, y] = at->first;
      if (y < bounds.min.y || y > bounds.max.y) {
        at = parts_by_place.lower_bound({y < bounds.min.y ? strip : strip + 1, bounds.min.y});
        continue;
      }
      if (bounds.contains(at->second->bounds.centre())) candidates.push_back(at->second);
      ++at;
    }
    if (!candidates.empty()) absorb(outline, candidates);
  }
  for (std::vector<Entry>* entries : {&outlines_, &parts_}) {
    for (Entry& entry : *entries) {
      if (entry.building.footprints.empty()) continue;
      if (entry.has_guessed_height)
        source_.note("heights guessed from the type and area of the building");
      source_.plan.buildings.push_back(std::move(entry.building));
    }
  }
}

}  // namespace sightline
