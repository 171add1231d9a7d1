#include "server/import/read/source.h"

#include <algorithm>

#include "common/error.h"
#include "common/statistics.h"

namespace sightline {

Projection Source::place(const std::string& crs, const Vec2& centre, bool swaps_axes) const {
  std::string& scene_crs = plan.info.crs;
  if (!scene_crs.empty() && (crs == kLocalCrs) != (scene_crs == kLocalCrs)) {
    if (crs != kLocalCrs)
      throw Error(
          "is placed on the Earth and an earlier input is not; name this one first, or give --crs "
          "for all");
    note("inputs in plain metres taken as scene coordinates");
  }
  plan.source_systems.insert(crs);
  if (options.bbox && plan.district.empty()) {
    const bool is_in_degrees = crs != kLocalCrs &&
                               Rect{{-180, -90}, {180, 90}}.contains(options.bbox->min) &&
                               Rect{{-180, -90}, {180, 90}}.contains(options.bbox->max);
    if (!is_in_degrees && traits_of(crs).is_geographic)
      throw Error(
          "is in degrees, and --bbox is not; write longitude before latitude: "
          "WEST,SOUTH,EAST,NORTH");
    const bool is_lon_lat =
        is_in_degrees && (glm::length(centre) > 1000 || traits_of(crs).is_geographic);
    const Projection corners(is_lon_lat ? kWgs84 : crs, options.bbox->centre(), scene_crs);
    plan.district = {corners_of(*options.bbox)};
    std::ranges::transform(plan.district[0], plan.district[0].begin(), corners);
    if (!in_range({bounds_of(plan.district[0]).size(), 0}))
      throw Error("--bbox does not fit its coordinate system");
  }
  if (crs.starts_with("EPSG:") && crs != kWgs84 &&
      !is_within_area_of_use(crs, swaps_axes ? Vec2{centre.y, centre.x} : centre))
    plan.warnings.insert(fmt::format(
        "the data lies outside the area that {} is meant for; check --crs and --swap-axes", crs));
  return {crs, centre, scene_crs, swaps_axes};
}

Vec2 median_of(const std::vector<Vec2>& points) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Vec2& p : points) {
    if (!in_range({p, 0})) continue;
    xs.push_back(p.x);
    ys.push_back(p.y);
  }
  if (xs.empty())
    throw Error(
        "has no usable coordinates: each is NaN, or more than {:g} from zero; export it again",
        kMaxCoordinateM);
  return {percentile(xs, 50), percentile(ys, 50)};
}

}  // namespace sightline
