#include "server/import/read/footprint_reader.h"

#include <ogrsf_frmts.h>

#include <algorithm>

#include "common/error.h"
#include "common/statistics.h"
#include "server/import/read/footprint_fields.h"
#include "server/import/read/footprint_file.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

void collect_polygons(const OGRGeometry* geometry, std::vector<Polygon>& polygons) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) return;
  if (geometry->hasCurveGeometry() != 0)
    return collect_polygons(OGRGeometryUniquePtr(geometry->getLinearGeometry()).get(), polygons);
  const OGRwkbGeometryType type = wkbFlatten(geometry->getGeometryType());
  if (type == wkbMultiPolygon || type == wkbGeometryCollection) {
    for (const OGRGeometry* part : *geometry->toGeometryCollection())
      collect_polygons(part, polygons);
  } else if (type == wkbPolygon) {
    Polygon& polygon = polygons.emplace_back();
    for (const OGRLinearRing* source : *geometry->toPolygon()) {
      Ring& ring = polygon.emplace_back();
      for (const OGRPoint& point : *source) ring.emplace_back(point.getX(), point.getY());
    }
  }
}

/// From whichever column holds WKT. A leading "SRID=N;" sets `crs`.
void collect_from_text(const OGRFeature& feature, std::vector<Polygon>& polygons,
                       std::string& crs) {
  for (int i = 0; i < feature.GetFieldCount() && polygons.empty(); ++i) {
    std::string text = feature.GetFieldAsString(i);
    if (const std::size_t end = text.find(';');
        text.starts_with("SRID=") && end != std::string::npos) {
      crs = "EPSG:" + simplified(text.substr(5, end - 5));
      text.erase(0, end + 1);
    }
    OGRGeometry* geometry = nullptr;
    if (text.find('(') != std::string::npos)
      OGRGeometryFactory::createFromWkt(text.c_str(), nullptr, &geometry);
    collect_polygons(OGRGeometryUniquePtr(geometry).get(), polygons);
  }
}

/// Empty if the file does not say.
std::string crs_of(OGRLayer& layer) {
  const OGRSpatialReference* reference = layer.GetSpatialRef();
  const bool is_known = reference != nullptr &&
                        (reference->IsGeographic() != 0 || reference->IsProjected() != 0) &&
                        !simplified(reference->GetName()).starts_with("undefined");
  char* wkt = nullptr;
  if (!is_known || reference->exportToWkt(&wkt) != OGRERR_NONE) return {};
  return std::unique_ptr<char, void (*)(void*)>(wkt, VSIFree).get();
}

/// No building is a twentieth of a degree across, and none is a twentieth of a metre.
bool look_like_degrees(const std::vector<Building>& buildings, const Vec2& middle) {
  std::vector<double> sizes;
  for (const Building& building : buildings) {
    const double size = glm::length(bounds_of(building.footprints[0][0]).size());
    if (std::isfinite(size)) sizes.push_back(size);
  }
  return std::abs(middle.x) <= 180 && std::abs(middle.y) <= 90 &&
         percentile(std::move(sizes), 50) < 0.05;
}

}  // namespace

void read_footprints(const Source& source, Format format) {
  const FootprintFile file(source, format);
  OGRLayer& layer = file.layer();
  const FootprintFields fields(source, *layer.GetLayerDefn());
  std::string crs = crs_of(layer);
  const GIntBig promised = format == Format::kCsv ? 0 : layer.GetFeatureCount(FALSE);

  std::vector<Building> buildings;
  std::vector<Vec2> centres;
  GIntBig count = 0;
  for (const OGRFeatureUniquePtr& feature : layer) {
    ++count;
    std::vector<Polygon> footprints;
    format == Format::kCsv ? collect_from_text(*feature, footprints, crs)
                           : collect_polygons(feature->GetGeometryRef(), footprints);
    if (footprints.empty()) {
      source.note("features skipped: not a polygon, or its coordinates are not numbers");
      continue;
    }
    centres.push_back(bounds_of(footprints[0][0]).centre());
    buildings.emplace_back(fields.describe(*feature)).footprints = std::move(footprints);
  }
  // A shapefile still counts its deleted rows.
  if (count < promised && CPLGetLastErrorType() == CE_Failure) FootprintFile::fail_as_damaged();
  if (buildings.empty())
    throw Error("has no polygons with numbers for coordinates; export the building footprints");

  const Vec2 middle = median_of(centres);
  if (!source.options.crs.empty()) crs = source.options.crs;
  if (crs.empty()) {
    const bool is_shapefile = format == Format::kShapefile || format == Format::kZippedShapefile;
    if (!look_like_degrees(buildings, middle)) {
      throw Error("{}; name it with --crs EPSG:N, or give --crs local for plain metres",
                  is_shapefile ? "has no .prj file to give its coordinate system"
                               : "does not give its coordinate system");
    }
    source.note("files with no coordinate system taken as longitude and latitude");
    crs = kWgs84;
  }
  const Projection projection = source.place(crs, middle, source.options.swaps_axes);
  if (projection.metres_per_unit() != 1 && source.options.metres_per_height_unit == 0) {
    source.note(
        "files whose coordinates are not in metres; if their heights are in feet, give "
        "--height-unit ft");
  }
  for (Building& building : buildings) {
    for (Polygon& footprint : building.footprints) {
      for (Ring& ring : footprint) std::ranges::transform(ring, ring.begin(), projection);
    }
    source.plan.add_building(std::move(building));
  }
}

}  // namespace sightline
