#include "server/import/read/footprint_reader.h"

#include <cpl_http.h>
#include <gdal_priv.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <array>

#include "common/error.h"
#include "server/import/read/length.h"
#include "server/import/read/projection.h"

namespace sightline {
namespace {

/// GeoJSON may link to its CRS, and GDAL would follow the link. An import reads local files only.
CPLHTTPResult* refuse_to_fetch(const char* /*url*/, CSLConstList /*options*/,
                               GDALProgressFunc /*progress*/, void* /*progress_data*/,
                               CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/,
                               void* /*user_data*/) {
  auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  return result;
}

[[noreturn]] void fail_to_parse() {
  throw Error("is not valid GeoJSON, or is cut short ({}); export it again",
              *CPLGetLastErrorMsg() != 0 ? CPLGetLastErrorMsg() : "no features or geometry found");
}

GDALDatasetUniquePtr open_geojson(const std::filesystem::path& path) {
  RegisterOGRGeoJSON();
  CPLHTTPSetFetchCallback(refuse_to_fetch, nullptr);
  CPLErrorReset();
  const std::array<const char*, 2> drivers{"GeoJSON", nullptr};
  const std::string name = "GeoJSON:" + absolute(path).string();
  GDALDatasetUniquePtr dataset(GDALDataset::Open(name.c_str(), GDAL_OF_VECTOR, drivers.data()));
  if (!dataset || dataset->GetLayerCount() == 0) fail_to_parse();
  return dataset;
}

std::string crs_of(OGRLayer& layer) {
  char* wkt = nullptr;
  if (layer.GetSpatialRef() == nullptr || layer.GetSpatialRef()->exportToWkt(&wkt) != OGRERR_NONE)
    return kWgs84;
  return std::unique_ptr<char, void (*)(void*)>(wkt, VSIFree).get();
}

void collect_polygons(const OGRGeometry* geometry, std::vector<Polygon>& polygons) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) return;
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

/// In any letter case; empty if it is absent or null.
std::string field(const OGRFeature& feature, const char* name) {
  const int index = feature.GetFieldIndex(name);
  return index >= 0 && feature.IsFieldSetAndNotNull(index) ? feature.GetFieldAsString(index) : "";
}

/// In the source's coordinates.
std::optional<Building> to_building(const OGRFeature& feature, CityPlan& plan) {
  Building building{field(feature, "id")};
  if (building.name.empty()) building.name = std::to_string(feature.GetFID());
  collect_polygons(feature.GetGeometryRef(), building.footprints);
  if (building.footprints.empty()) {
    ++plan.notes["features skipped: not a polygon"];
    return std::nullopt;
  }

  const std::string min_height = field(feature, "min_height");
  const std::optional<double> bottom = parse_length(min_height);
  if (!bottom && !min_height.empty()) ++plan.notes["`min_height` values ignored: not a length"];
  building.bottom = bottom.value_or(0);
  building.top = parse_length(field(feature, "height")).value_or(0);
  if (building.top == 0) {
    ++plan.notes[fmt::format("heights set to {} m: `height` is missing or not a positive length",
                             kDefaultBuildingHeightM)];
    building.top = building.bottom + kDefaultBuildingHeightM;
  }
  return building;
}

/// A median, so that one stray feature does not move it.
Vec2 middle_of(const std::vector<Building>& buildings) {
  std::array<std::vector<double>, 2> values{{{}, {}}};
  for (const Building& building : buildings) {
    const Vec2 centre = bounds_of(building.footprints[0][0]).centre();
    if (!std::isfinite(centre.x + centre.y)) continue;
    for (const int axis : {0, 1}) values[axis].push_back(centre[axis]);
  }
  if (values[0].empty()) throw Error("has no polygon features; export the building footprints");
  for (auto& axis : values) std::ranges::sort(axis);
  return {values[0][values[0].size() / 2], values[1][values[1].size() / 2]};
}

}  // namespace

void read_footprints(const std::filesystem::path& path, const std::string& crs, CityPlan& plan) {
  const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
  const GDALDatasetUniquePtr dataset = open_geojson(path);
  OGRLayer& layer = *dataset->GetLayer(0);

  std::vector<Building> buildings;
  for (const OGRFeatureUniquePtr& feature : layer) {
    if (auto building = to_building(*feature, plan)) buildings.push_back(std::move(*building));
  }

  const Projection projection(crs.empty() ? crs_of(layer) : crs, middle_of(buildings),
                              plan.info.crs);
  for (Building& building : buildings) {
    for (Polygon& footprint : building.footprints) {
      for (Ring& ring : footprint) std::ranges::transform(ring, ring.begin(), projection);
    }
    plan.add_building(std::move(building));
  }
}

}  // namespace sightline
