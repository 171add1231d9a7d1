#include "server/import/read/projection.h"

#include <cpl_error.h>
#include <ogr_spatialref.h>

#include "common/error.h"

namespace sightline {
namespace {

using Transformation = std::shared_ptr<OGRCoordinateTransformation>;

OGRSpatialReference reference(const std::string& crs) {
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
  const OGRSpatialReference source = reference(from);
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

}  // namespace

Projection::Projection(const std::string& source_crs, const Vec2& source_centre,
                       std::string& scene_crs) {
  if (source_crs == kLocalCrs) {
    if (scene_crs.empty()) scene_crs = kLocalCrs;
    return;
  }
  if (scene_crs.empty()) {
    const Vec2 origin = apply(*transformation(source_crs, kWgs84), source_centre);
    if (!(std::abs(origin.x) <= 180 && std::abs(origin.y) <= 90)) {
      throw Error(
          "its coordinates, near ({:g}, {:g}), do not fit its coordinate system; name the "
          "right one with --crs EPSG:N, or give --crs local for plain metres",
          source_centre.x, source_centre.y);
    }
    scene_crs = fmt::format("+proj=tmerc +lon_0={:.6f} +lat_0={:.6f} +datum=WGS84 +units=m",
                            origin.x, origin.y);
  }
  transformation_ = transformation(source_crs, scene_crs);
  if (const OGRSpatialReference source = reference(source_crs); source.IsProjected() != 0)
    metres_per_unit_ = source.GetLinearUnits();
}

Vec2 Projection::operator()(Vec2 p) const {
  return transformation_ ? apply(*transformation_, p) : p;
}

}  // namespace sightline
