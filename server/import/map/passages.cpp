#include "server/import/map/passages.h"

#include "server/import/map/rect_index.h"
#include "server/import/region.h"

namespace sightline {
namespace {

constexpr double kLeastHeadroomM = 2.2;
constexpr double kLintelM = 0.3;

/// It runs on beyond the way's ends, so as to get through a wall that it meets at a slant.
Region corridor_of(const Way& way) {
  const double width = std::min(way.style.width, way.style.width > 6 ? 7.0 : 4.5);
  std::vector<Vec2> line = way.line;
  line.front() += 0.75 * width * glm::normalize(way.line[0] - way.line[1]);
  line.back() += 0.75 * width * glm::normalize(way.line.back() - way.line[way.line.size() - 2]);
  return Region::covered_by(widen(line, width, Ends::kFlat));
}

/// Takes `corridor` out of a solid, below `ceiling`. What is left above goes to `lintels`. False if
/// its footprints stay as they were: one that would have nothing left to stand on is raised
/// instead.
bool pierce(Block& solid, const Region& corridor, double floor, double ceiling,
            std::vector<Block>& lintels) {
  if (solid.bottom > floor + kLeastHeadroomM) return false;
  const Region region = Region::covered_by(solid.footprints);
  const double underside = snap(std::min(ceiling, solid.top - kLintelM));
  std::vector<Polygon> rest = region.minus(corridor).polygons();
  std::erase_if(rest, [](const Polygon& sliver) { return signed_area(sliver.front()) < 0.05; });
  if (rest.empty()) {
    solid.bottom = std::max(solid.bottom, underside);
    return false;
  }
  Block lintel{region.intersection(corridor).polygons(), underside, solid.top};
  if (lintel.footprints.empty()) return false;
  if (underside >= floor + kLeastHeadroomM) lintels.push_back(std::move(lintel));
  solid.footprints = std::move(rest);
  return true;
}

void pierce(Building& building, const Region& corridor, double floor, double headroom) {
  std::vector<Block> lintels;
  Block own{building.footprints, building.bottom, building.top};
  if (pierce(own, corridor, floor, floor + headroom, lintels) && building.roof.rise > 0 &&
      building.roof_outline.empty())
    building.roof_outline = building.footprints;
  building.footprints = std::move(own.footprints);
  building.bottom = own.bottom;
  for (Block& annex : building.annexes) pierce(annex, corridor, floor, floor + headroom, lintels);
  std::ranges::move(lintels, std::back_inserter(building.annexes));
}

}  // namespace

void open_passages(CityPlan& plan, std::span<const Way> ways) {
  constexpr double kLineWidthM = 0.4;
  constexpr double kLongestGateM = 12;
  if (ways.empty()) return;
  const RectIndex index(plan.buildings, &Building::bounds);
  for (const Way& way : ways) {
    if (way.style.is_bridge) continue;
    std::vector<std::uint32_t> near = index.near(bounds_of(way.line), kLineWidthM);
    if (!way.style.is_passage)
      std::erase_if(near, [&](std::uint32_t i) { return !plan.buildings[i].is_blank; });
    if (near.empty()) continue;

    const Region centre_line = Region::covered_by(widen(way.line, kLineWidthM, Ends::kFlat));
    bool has_pierced = false;
    for (const std::uint32_t i : near) {
      Building& building = plan.buildings[i];
      const Region inside = centre_line.intersection(Region::covered_by(building.all_footprints()));
      const double length = inside.area() / kLineWidthM;
      // A path along the top of a wall is no gate.
      if (length < 0.25 || (!way.style.is_passage && length > kLongestGateM)) continue;
      Rect area;
      for (const Polygon& piece : inside.polygons()) area.add(bounds_of(piece.front()));
      const double floor =
          plan.info.ground().range_over(area).second - plan.info.ground_z - building.ground;
      pierce(building, corridor_of(way), std::max(floor, 0.0), way.style.headroom);
      has_pierced = true;
    }
    if (has_pierced) ++plan.notes["passages and gates opened"];
  }
}

}  // namespace sightline
