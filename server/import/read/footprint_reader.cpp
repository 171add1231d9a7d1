#include "server/import/read/footprint_reader.h"

#include <ogrsf_frmts.h>

#include <algorithm>

#include "common/error.h"
#include "common/statistics.h"
#include "server/import/map/building_tags.h"
#include "server/import/read/footprint_fields.h"
#include "server/import/read/footprint_file.h"
#include "server/import/read/placement.h"
#include "server/import/read/text.h"

namespace sightline {
namespace {

/// In the file's coordinates.
struct Shape {
  /// Each is an outline and its holes.
  std::vector<std::vector<Path>> faces;
  std::vector<Path> lines;
  Path points;

  bool empty() const { return faces.empty() && lines.empty() && points.empty(); }
};

Path points_of(const OGRSimpleCurve& curve) {
  Path points;
  for (const OGRPoint& p : curve) points.emplace_back(p.getX(), p.getY(), p.getZ());
  return points;
}

void collect(const OGRGeometry* geometry, Shape& shape) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) return;
  if (geometry->hasCurveGeometry() != 0)
    return collect(OGRGeometryUniquePtr(geometry->getLinearGeometry()).get(), shape);
  const auto is = [&](OGRwkbGeometryType type) {
    return OGR_GT_IsSubClassOf(wkbFlatten(geometry->getGeometryType()), type) != 0;
  };
  if (is(wkbGeometryCollection)) {
    for (const OGRGeometry* part : *geometry->toGeometryCollection()) collect(part, shape);
  } else if (is(wkbPolyhedralSurface)) {
    for (const OGRGeometry* part : *geometry->toPolyhedralSurface()) collect(part, shape);
  } else if (is(wkbPolygon)) {
    std::vector<Path>& face = shape.faces.emplace_back();
    for (const OGRLinearRing* ring : *geometry->toPolygon()) face.push_back(points_of(*ring));
    if (face.front().empty()) shape.faces.pop_back();
  } else if (is(wkbLineString)) {
    shape.lines.push_back(points_of(*geometry->toLineString()));
  } else if (is(wkbPoint)) {
    shape.points.emplace_back(geometry->toPoint()->getX(), geometry->toPoint()->getY(), 0);
  }
}

/// From whichever column holds WKT. A leading "SRID=N;" sets `crs`.
void collect_from_text(const OGRFeature& feature, Shape& shape, std::string& crs) {
  for (int i = 0; i < feature.GetFieldCount() && shape.faces.empty(); ++i) {
    std::string text = feature.GetFieldAsString(i);
    if (const std::size_t end = text.find(';');
        text.starts_with("SRID=") && end != std::string::npos) {
      crs = "EPSG:" + simplified(text.substr(5, end - 5));
      text.erase(0, end + 1);
    }
    OGRGeometry* geometry = nullptr;
    if (text.find('(') != std::string::npos)
      OGRGeometryFactory::createFromWkt(text.c_str(), nullptr, &geometry);
    collect(OGRGeometryUniquePtr(geometry).get(), shape);
  }
}

/// Whether it is a solid or has walls: some point of it is well over another. A footprint on a
/// slope has heights too, but only one at each place.
bool stands_up(const Shape& shape) {
  std::vector<std::array<double, 3>> points;
  for (const std::vector<Path>& face : shape.faces) {
    for (const Vec3& p : face.front()) {
      if (in_range(p)) points.push_back({p.x, p.y, p.z});
    }
  }
  std::ranges::sort(points);
  return std::ranges::adjacent_find(points, [](const auto& a, const auto& b) {
           return a[0] == b[0] && a[1] == b[1] && b[2] > a[2] + 0.5;
         }) != points.end();
}

RawModel model_of(const Source& source, Feature feature, const Shape& shape) {
  RawModel model{{.name = feature.name,
                  .building = feature.name,
                  .attributes = std::move(feature.attributes),
                  .is_classified = true,
                  .is_one_feature = true}};
  for (const std::vector<Path>& face : shape.faces) {
    for (const Path& ring : face) {
      if (ring.size() < 3) continue;
      model.add_ring({ring.begin(), ring.end() - (ring.front() == ring.back() ? 1 : 0)}, kUnpainted,
                     &ring != &face.front());
    }
  }
  source.note("features that keep their own 3D geometry");
  return model;
}

void place(const Shape& shape, const Projection& projection, Feature& feature) {
  const auto in_plan = [&](Path path) {
    projection.project(path);
    return Ring(path.begin(), path.end());
  };
  for (const std::vector<Path>& face : shape.faces)
    std::ranges::transform(face, std::back_inserter(feature.areas.emplace_back()), in_plan);
  std::ranges::transform(shape.lines, std::back_inserter(feature.lines), in_plan);
  // Exporters write a closed way as a polygon, whatever it is.
  if (feature.lines.empty() && !is_drawn_area(feature.tags)) {
    for (const Polygon& area : feature.areas) feature.lines.push_back(area.front());
  }
  if (feature.areas.empty() && feature.lines.empty())
    feature.point = projection(shape.points.front());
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

/// The system that the file has not named, from the bounds of its polygons. No building is a
/// twentieth of a degree across, and none is a twentieth of a metre.
std::string guess_crs(const Source& source, Format format, const std::vector<Rect>& places,
                      const Vec2& middle) {
  std::vector<double> sizes;
  for (const Rect& place : places) {
    if (std::isfinite(glm::length(place.size()))) sizes.push_back(glm::length(place.size()));
  }
  if (std::abs(middle.x) > 180 || std::abs(middle.y) > 90 ||
      percentile(std::move(sizes), 50) >= 0.05) {
    const bool is_shapefile = format == Format::kShapefile || format == Format::kZippedShapefile;
    throw Error("{}; name it with --crs EPSG:N, or give --crs local for plain metres",
                is_shapefile ? "has no .prj file to give its coordinate system"
                             : "does not give its coordinate system");
  }
  source.note("files with no coordinate system taken as longitude and latitude");
  return kWgs84;
}

using FootprintRow = std::pair<Feature, Shape>;

std::vector<FootprintRow> read_rows(const Source& source, Format format, OGRLayer& layer,
                                    const FootprintFields& fields, std::string& crs) {
  const GIntBig promised = format == Format::kCsv ? 0 : layer.GetFeatureCount(FALSE);
  std::vector<FootprintRow> rows;
  GIntBig count = 0;
  for (const OGRFeatureUniquePtr& feature : layer) {
    ++count;
    Shape shape;
    format == Format::kCsv ? collect_from_text(*feature, shape, crs)
                           : collect(feature->GetGeometryRef(), shape);
    if (fields.has_osm_tags() ? shape.empty() : shape.faces.empty()) {
      source.note("features skipped: not a polygon, or its coordinates are not numbers");
      continue;
    }
    rows.emplace_back(fields.describe(*feature), std::move(shape));
  }
  // A shapefile still counts its deleted rows.
  if (count < promised && CPLGetLastErrorType() == CE_Failure) FootprintFile::fail_as_damaged();
  if (rows.empty())
    throw Error("has no polygons with numbers for coordinates; export the building footprints");
  return rows;
}

}  // namespace

void read_footprints(const Source& source, Format format, MapFeatures& map) {
  const FootprintFile file(source, format);
  const FootprintFields fields(source, *file.layer().GetLayerDefn());
  std::string crs = crs_of(file.layer());
  std::vector<FootprintRow> rows = read_rows(source, format, file.layer(), fields, crs);

  std::vector<Rect> places;
  for (const auto& [feature, shape] : rows) {
    const Path& path = !shape.faces.empty()   ? shape.faces[0][0]
                       : !shape.lines.empty() ? shape.lines[0]
                                              : shape.points;
    places.push_back(bounds_of({path.begin(), path.end()}));
  }
  std::vector<Vec2> centres(places.size());
  std::ranges::transform(places, centres.begin(), &Rect::centre);
  const Vec2 middle = median_of(centres);
  if (!source.options.crs.empty()) crs = source.options.crs;
  if (crs.empty()) crs = guess_crs(source, format, places, middle);
  const Projection projection = source.place(crs, middle, source.options.swaps_axes);
  const double unit = source.options.metres_per_height_unit;
  const Placement placement(source, crs, projection,
                            unit > 0 ? unit : traits_of(crs).metres_per_height_unit);

  bool has_footprints = false;
  for (FootprintRow& row : rows) {
    auto [feature, shape] = std::move(row);
    if (is_structure(feature.tags) && stands_up(shape)) {
      placement.add(model_of(source, std::move(feature), shape));
      continue;
    }
    has_footprints = true;
    // Some exporters give a building twice: as its area, and as the line round it.
    if (shape.faces.empty() && !shape.lines.empty() && is_structure(feature.tags)) continue;
    place(shape, projection, feature);
    map.add(source, std::move(feature));
  }
  if (has_footprints) fields.note_missing_heights();
  if (has_footprints && projection.metres_per_unit() != 1 && unit == 0) source.note(kMayBeInFeet);
}

}  // namespace sightline
