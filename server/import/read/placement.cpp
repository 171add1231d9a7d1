#include "server/import/read/placement.h"

#include <glm/trigonometric.hpp>

#include "common/error.h"
#include "server/import/read/crs_names.h"
#include "server/import/scans/scan_spool.h"

namespace sightline {
namespace {

std::string chosen_crs(const Source& source, const std::string& stated,
                       std::span<const Vec3> sample) {
  if (!source.options.crs.empty()) return source.options.crs;
  if (stated.starts_with("+proj=") || stated.ends_with(']')) return stated;
  if (const std::optional<std::string> name = epsg_name_of(stated)) return *name;
  if (2 * std::ranges::count_if(sample, looks_earth_centred) > std::ssize(sample))
    return kEarthCentred;
  if (!stated.empty()) {
    source.plan.warnings.insert(
        fmt::format("the coordinate system '{}' is not known, so it is taken as plain metres; name "
                    "it with --crs",
                    stated));
  }
  return kLocalCrs;
}

bool has_north_first(const Source& source, const std::string& crs, const CrsTraits& traits,
                     const Vec2& p, Placement::Axes axes) {
  if (!traits.is_north_first) return false;
  const bool fits_swapped = is_within_area_of_use(crs, {p.y, p.x});
  if (fits_swapped != is_within_area_of_use(crs, p)) return fits_swapped;
  const auto is_polar = [](double latitude) { return latitude < -60 || latitude > 72; };
  const bool is_north_first =
      traits.is_geographic ? !is_polar(p.x) || is_polar(p.y) : axes == Placement::Axes::kAsDeclared;
  if (!source.options.swaps_axes)
    source.note(fmt::format(
        "files taken to give {} first; if the city is in the wrong place, give --swap-axes",
        traits.is_geographic ? is_north_first ? "latitude" : "longitude"
        : is_north_first     ? "northing"
                             : "easting"));
  return is_north_first;
}

}  // namespace

bool looks_earth_centred(const Vec3& p) {
  constexpr double kHighestM = 10'000;
  if (!in_range(p) || std::abs(p.z) < kHighestM || std::abs(glm::length(p) - 6.37e6) > 30'000)
    return false;
  Vec3 geodetic = p;
  to_geodetic({&geodetic, 1});
  return geodetic.z > -1000 && geodetic.z < kHighestM;
}

Placement::Placement(const Source& source, const std::string& crs, std::vector<Vec3> sample,
                     Axes axes)
    : source_(source) {
  std::string system = chosen_crs(source, crs, sample);
  // What is nearer to zero cannot be meant by a --crs for others.
  constexpr double kSiteM = 20'000;
  if (const std::optional<Site>& site = source.options.place;
      site &&
      (system == kLocalCrs || (crs.empty() && !traits_of(system).is_geographic &&
                               glm::length(median_of({sample.begin(), sample.end()})) < kSiteM))) {
    stand_at(*site, median_of({sample.begin(), sample.end()}));
    return;
  }
  // German surveys often put the zone's number before the easting, and still name the plain system.
  if (const double easting = median_of({sample.begin(), sample.end()}).x;
      easting > 3.2e7 && easting < 3.4e7) {
    if (system.starts_with("EPSG:25832")) system = "EPSG:4647";
    if (system.starts_with("EPSG:25833")) system = "EPSG:5650";
  }
  traits_ = traits_of(system);
  if (traits_.is_earth_centred) {
    to_geodetic(sample);
    system = kWgs84;
  }
  const Vec2 middle = median_of({sample.begin(), sample.end()});
  if (!traits_.is_earth_centred) {
    const bool is_declared =
        axes != Axes::kEastFirst && !crs.ends_with("CRS84") && !crs.ends_with("CRS84h");
    is_north_first_ = (is_declared && has_north_first(source, system, traits_, middle, axes)) !=
                      source.options.swaps_axes;
  }
  projection_ = source.place(system, middle, is_north_first_);
  // The German survey offices have a name of their own for their sea level.
  const bool is_over_the_sea = traits_.datum.empty() && crs.find("DHHN") != std::string::npos;
  add_layer({.crs = system, .datum = is_over_the_sea ? HeightDatum::kSeaLevel : traits_.datum});
}

Placement::Placement(const Source& source, const std::string& crs, Projection projection,
                     double metres_per_height_unit)
    : source_(source),
      traits_{.metres_per_height_unit = metres_per_height_unit},
      projection_(std::move(projection)) {
  add_layer({.crs = crs, .datum = traits_of(crs).datum});
}

void Placement::stand_at(const Site& site, const Vec2& middle) {
  if (source_.plan.info.crs == kLocalCrs)
    throw Error(
        "cannot be stood at --place, as the city has no place on Earth; give it the city's own "
        "metres");
  const std::string crs =
      fmt::format("+proj=tmerc +lon_0={:.9f} +lat_0={:.9f} +datum=WGS84 +units=m", site.lon_lat.x,
                  site.lon_lat.y);
  const Projection& projection = projection_.emplace(source_.place(crs, Vec2(0)));
  std::optional<Vec2>& pivot = source_.plan.pivot;
  if (!pivot) pivot = middle;
  turn_ = {*pivot, direction_at(site.heading_radians)};
  if (!(glm::length(projection(Vec2(0))) < kMaxCitySideM))
    throw Error(
        "would stand far from the other inputs; give --place as LAT,LON, with the latitude first");
  add_layer({.crs = crs, .site = projection(Vec2(0))});
}

void Placement::add_layer(Layer layer) {
  layer.format = layer.site ? "" : source_.path.extension();
  layer_ = source_.plan.add_layer(std::move(layer));
}

Placement Placement::clone() const {
  Placement copy = *this;
  copy.projection_ = projection_->clone();
  return copy;
}

Vec3 Placement::shifted(const Vec3& anchor, const Vec3& offset) const {
  if (!traits_.is_geographic) return anchor + offset;
  constexpr double kEarthRadiusM = 6'371'000;
  const double latitude = glm::radians(is_north_first_ ? anchor.x : anchor.y);
  const Vec2 turn = glm::degrees(Vec2{offset.x / std::cos(latitude), offset.y} / kEarthRadiusM);
  return anchor + Vec3(is_north_first_ ? Vec2{turn.y, turn.x} : turn, offset.z);
}

void Placement::move_to_scene(std::span<Vec3> points) const {
  if (traits_.is_earth_centred) to_geodetic(points);
  if (const std::optional<Turn> turn = turn_) {
    for (Vec3& p : points)
      p = {(p.x - turn->pivot.x) * turn->x_axis + (p.y - turn->pivot.y) * left_of(turn->x_axis),
           p.z};
  }
  projection_->project(points);
  for (Vec3& p : points) p.z *= traits_.metres_per_height_unit;
}

Rect Placement::add(RawModel model, const Rect& replacement) const {
  move_to_scene(model);
  return add_moved(std::move(model), replacement);
}

void Placement::move_to_scene(RawModel& model) const {
  if (const auto anchor =
          std::ranges::find_if(model.points, [](const Vec3& p) { return in_range(p); });
      !model.mappings.empty() && anchor != model.points.end()) {
    std::array axes{shifted(*anchor, {1, 0, 0}), shifted(*anchor, {0, 1, 0}),
                    shifted(*anchor, {0, 0, 1}), *anchor};
    move_to_scene(axes);
    model.turn_normals({axes[0] - axes[3], axes[1] - axes[3], axes[2] - axes[3]});
  }
  move_to_scene(model.points);
}

Rect Placement::add_moved(RawModel model, const Rect& replacement) const {
  model.about.layer = layer_;
  if (source_.plan.scan && source_.plan.scan->offer(model, source_.plan)) return {};
  return add_placed(std::move(model), source_, replacement);
}

Rect add_placed(RawModel model, const Source& source, const Rect& replacement) {
  // A scene that is walked indoors may well face inwards.
  if (source.options.finds_occluders && model.is_inside_out()) model.turn_inside_out();

  Triangulated result = triangulate(model);
  if (model.about.is_classified && (result.faces_out_of_range > 0 || result.mesh.indices.empty())) {
    source.note(result.faces_out_of_range > 0
                    ? "city objects skipped: a coordinate is not a number, or is out of range"
                    : "city objects skipped: only points or lines");
    return {};
  }
  const Rect area = plan(result.mesh.bounds());
  const Vec2 shared =
      glm::max(glm::min(area.max, replacement.max) - glm::max(area.min, replacement.min), 0.0);
  if (shared.x * shared.y > 0.7 * area.size().x * area.size().y) {
    source.note("blocks replaced by their parts at a higher LoD");
    return area;
  }
  source.note("triangles skipped: a coordinate is not a number, or is out of range",
              result.faces_out_of_range);
  source.note("doubled faces drawn once", result.doubled_faces);
  model.about.mesh = std::move(result.mesh);
  model.about.mappings = std::move(result.mappings);
  source.plan.add_model(std::move(model.about));
  return area;
}

}  // namespace sightline
