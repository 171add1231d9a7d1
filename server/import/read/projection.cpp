#include "server/import/read/projection.h"

#include <cpl_error.h>
#include <ogr_spatialref.h>

#include <array>

#include "common/error.h"
#include "server/scene/city_format.h"

namespace sightline {
namespace {

using Transformation = std::shared_ptr<OGRCoordinateTransformation>;

OGRSpatialReference reference(const std::string& crs) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  OSRSetPROJEnableNetwork(FALSE);  // It would fetch grids.
  OGRSpatialReference result;
  // The limitations stop a name from being taken for a file or a URL.
  if (result.SetFromUserInput(
          crs.c_str(), OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) != OGRERR_NONE) {
    throw Error("{} is not a known coordinate system; check --crs", crs);
  }
  result.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return result;
}

Transformation transformation(const std::string& from, const std::string& to) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  OGRSpatialReference source = reference(from);
  source.StripVertical();  // Heights stay over the source's own datum.
  source.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  const OGRSpatialReference target = reference(to);
  Transformation result(OGRCreateCoordinateTransformation(&source, &target),
                        OGRCoordinateTransformation::DestroyCT);
  if (!result) throw Error("its coordinate system cannot be placed on the Earth; check --crs");
  result->SetEmitErrors(false);
  return result;
}

Vec2 apply(OGRCoordinateTransformation& transformation, Vec2 p) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  return transformation.Transform(1, &p.x, &p.y) != 0 ? p : Vec2(kInfinity);
}

void apply(OGRCoordinateTransformation& transformation, std::span<Vec3> points, bool with_heights) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  std::array<std::vector<double>, 3> axes;
  for (const Vec3& p : points) {
    for (int axis = 0; axis < 3; ++axis) axes[axis].push_back(p[axis]);
  }
  std::vector<int> succeeded(points.size());
  transformation.Transform(static_cast<int>(points.size()), axes[0].data(), axes[1].data(),
                           with_heights ? axes[2].data() : nullptr, succeeded.data());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = succeeded[i] != 0 ? Vec3{axes[0][i], axes[1][i], axes[2][i]} : Vec3(kInfinity);
}

std::string datum_of(const OGRSpatialReference& system) {
  if (system.IsCompound() == 0) return system.GetAxesCount() == 3 ? HeightDatum::kEllipsoid : "";
  const char* code = system.GetAuthorityCode("VERT_CS");
  return code != nullptr ? fmt::format("EPSG:{}", code) : HeightDatum::kSeaLevel;
}

}  // namespace

CrsTraits traits_of(const std::string& crs) {
  if (crs == kLocalCrs) return {};
  const OGRSpatialReference system = reference(crs);
  return {.is_geographic = system.IsGeographic() != 0,
          .is_earth_centred = system.IsGeocentric() != 0,
          .is_north_first =
              system.EPSGTreatsAsLatLong() != 0 || system.EPSGTreatsAsNorthingEasting() != 0,
          .metres_per_height_unit = system.IsCompound() != 0
                                        ? system.GetTargetLinearUnits("VERT_CS")
                                    : system.IsProjected() != 0 ? system.GetLinearUnits()
                                                                : 1,
          .datum = datum_of(system),
          .is_on_earth = system.IsLocal() == 0};
}

std::optional<double> zero_of_datum(const std::string& datum, const Vec2& lon_lat) {
  if (datum.empty()) return std::nullopt;
  if (datum == HeightDatum::kEllipsoid) return 0;
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const OGRSpatialReference ellipsoid = reference("EPSG:4979");
  OGRCoordinateTransformationOptions exact;
  exact.SetBallparkAllowed(false);
  for (const std::string& vertical : {datum, std::string("EPSG:5773")}) {
    OGRSpatialReference compound;
    if (!vertical.starts_with("EPSG:") ||
        vertical.find_first_not_of("0123456789", 5) != std::string::npos ||
        compound.SetFromUserInput(fmt::format("EPSG:4326+{}", vertical.substr(5)).c_str()) !=
            OGRERR_NONE)
      continue;
    compound.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    const Transformation way(OGRCreateCoordinateTransformation(&compound, &ellipsoid, exact),
                             OGRCoordinateTransformation::DestroyCT);
    Vec3 p{lon_lat, 0};
    if (way && way->Transform(1, &p.x, &p.y, &p.z) != 0 && p.z != 0) return p.z;
  }
  return std::nullopt;
}

Vec2 lon_lat_of(const std::string& crs, const Vec2& p) {
  const Vec2 place = apply(*transformation(crs, kWgs84), p);
  return std::abs(place.x) <= 180 && std::abs(place.y) <= 90 ? place : Vec2(kInfinity);
}

bool is_within_area_of_use(const std::string& crs, const Vec2& p) {
  OGRSpatialReference system = reference(crs);
  system.StripVertical();
  Rect area{{-180, -90}, {180, 90}};
  system.GetAreaOfUse(&area.min.x, &area.min.y, &area.max.x, &area.max.y, nullptr);
  if (area.max.x < area.min.x) area.max.x += 360;
  const Vec2 place = lon_lat_of(crs, p);
  return area.grown(1).contains(place) || area.grown(1).contains(place + Vec2{360, 0});
}

void to_geodetic(std::span<Vec3> points) {
  thread_local const Transformation inverse = transformation(kEarthCentred, "EPSG:4979");
  apply(*inverse, points, true);
}

Projection::Projection(const std::string& source_crs, const Vec2& source_centre,
                       std::string& scene_crs, bool swaps_axes)
    : swaps_axes_(swaps_axes) {
  if (source_crs == kLocalCrs) {
    if (scene_crs.empty()) scene_crs = kLocalCrs;
    return;
  }
  if (scene_crs.empty()) {
    const Vec2 origin =
        lon_lat_of(source_crs, swaps_axes ? Vec2{source_centre.y, source_centre.x} : source_centre);
    if (origin.x == kInfinity) {
      throw Error(
          "its coordinates, near ({:g}, {:g}), do not fit its coordinate system; name the "
          "right one with --crs EPSG:N, try --swap-axes, or give --crs local for plain metres",
          source_centre.x, source_centre.y);
    }
    scene_crs = fmt::format("+proj=tmerc +lon_0={:.6f} +lat_0={:.6f} +datum=WGS84 +units=m",
                            origin.x, origin.y);
  }
  transformation_ = transformation(source_crs, scene_crs);
  if (const OGRSpatialReference source = reference(source_crs); source.IsProjected() != 0)
    metres_per_unit_ = source.GetLinearUnits();
}

Projection Projection::clone() const {
  Projection copy = *this;
  if (transformation_) copy.transformation_.reset(transformation_->Clone());
  if (transformation_ && !copy.transformation_) throw std::bad_alloc();
  return copy;
}

Vec2 Projection::operator()(Vec2 p) const {
  if (swaps_axes_) std::swap(p.x, p.y);
  return transformation_ ? apply(*transformation_, p) : p;
}

void Projection::project(std::span<Vec3> points) const {
  for (Vec3& p : points) {
    if (swaps_axes_) std::swap(p.x, p.y);
  }
  if (transformation_) apply(*transformation_, points, false);
}

}  // namespace sightline
