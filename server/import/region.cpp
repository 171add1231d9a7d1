#include "server/import/region.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <algorithm>

#include "common/error.h"
#include "common/geometry/convex.h"

namespace sightline {
namespace {

using Geometry = Region::Geometry;

/// GEOS is given whole millimetres, which doubles hold exactly, and rounds its results to them.
constexpr double kGridSize = 1;

class Context {
 public:
  Context() : handle_(GEOS_init_r(), GEOS_finish_r) {
    GEOSContext_setErrorMessageHandler_r(
        handle_.get(),
        [](const char* text, void* error) { *static_cast<std::string*>(error) = text; },
        &last_error_);
  }
  GEOSContextHandle_t handle() const { return handle_.get(); }
  const std::string& last_error() const { return last_error_; }

 private:
  std::string last_error_;
  std::unique_ptr<GEOSContextHandle_HS, void (*)(GEOSContextHandle_t)> handle_;
};

const Context& context() {
  thread_local Context instance;
  return instance;
}

GEOSContextHandle_t geos() {
  return context().handle();
}

Geometry own(GEOSGeometry* result) {
  if (result == nullptr) throw Error("a polygon operation failed: {}", context().last_error());
  return Geometry(result);
}

GEOSCoordSequence* to_sequence(const std::vector<Vec2>& points, bool close) {
  std::vector<double> xy;
  for (std::size_t i = 0; i < points.size() + (close ? 1 : 0); ++i) {
    const Vec2& p = points[i % points.size()];
    xy.push_back(static_cast<double>(to_grid(p.x)));
    xy.push_back(static_cast<double>(to_grid(p.y)));
  }
  return GEOSCoordSeq_copyFromBuffer_r(geos(), xy.data(), static_cast<unsigned>(xy.size() / 2), 0,
                                       0);
}

Geometry to_geometry(const Polygon& polygon) {
  std::vector<GEOSGeometry*> rings;
  for (const Ring& ring : polygon) {
    rings.push_back(own(GEOSGeom_createLinearRing_r(geos(), to_sequence(ring, true))).release());
  }
  return own(GEOSGeom_createPolygon_r(geos(), rings[0], rings.data() + 1,
                                      static_cast<unsigned>(rings.size() - 1)));
}

Geometry collect(std::vector<GEOSGeometry*> parts, GEOSGeomTypes type) {
  return own(
      GEOSGeom_createCollection_r(geos(), type, parts.data(), static_cast<unsigned>(parts.size())));
}

Ring to_ring(const GEOSGeometry* line, bool anticlockwise) {
  const GEOSCoordSequence* sequence = GEOSGeom_getCoordSeq_r(geos(), line);
  unsigned size = 0;
  GEOSCoordSeq_getSize_r(geos(), sequence, &size);
  Ring ring(size - 1);
  for (unsigned i = 0; i < ring.size(); ++i) {
    GEOSCoordSeq_getXY_r(geos(), sequence, i, &ring[i].x, &ring[i].y);
    ring[i] /= kGridPerMetre;
  }
  if ((signed_area(ring) > 0) != anticlockwise) std::ranges::reverse(ring);
  return ring;
}

/// Skips the points and lines that an operation may leave where polygons only touch.
template <typename Visit>
void for_each_polygon(const GEOSGeometry* geometry, const Visit& visit) {
  if (GEOSisEmpty_r(geos(), geometry) != 0) return;
  const int type = GEOSGeomTypeId_r(geos(), geometry);
  if (type == GEOS_POLYGON) visit(geometry);
  if (type != GEOS_MULTIPOLYGON && type != GEOS_GEOMETRYCOLLECTION) return;
  for (int i = 0; i < GEOSGetNumGeometries_r(geos(), geometry); ++i) {
    for_each_polygon(GEOSGetGeometryN_r(geos(), geometry, i), visit);
  }
}

std::vector<Polygon> to_polygons(const Geometry& geometry) {
  std::vector<Polygon> polygons;
  for_each_polygon(geometry.get(), [&](const GEOSGeometry* part) {
    Polygon& polygon = polygons.emplace_back(1, to_ring(GEOSGetExteriorRing_r(geos(), part), true));
    for (int i = 0; i < GEOSGetNumInteriorRings_r(geos(), part); ++i) {
      polygon.push_back(to_ring(GEOSGetInteriorRingN_r(geos(), part, i), false));
    }
  });
  return polygons;
}

Geometry polygons_only(Geometry geometry) {
  const int type = GEOSGeomTypeId_r(geos(), geometry.get());
  if (type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON) return geometry;
  std::vector<GEOSGeometry*> parts;
  for_each_polygon(geometry.get(), [&](const GEOSGeometry* part) {
    parts.push_back(GEOSGeom_clone_r(geos(), part));
  });
  return collect(parts, GEOS_MULTIPOLYGON);
}

/// On the grid, with no point repeated.
Ring snapped(const Ring& points) {
  Ring ring;
  for (const Vec2& p : points) {
    if (ring.empty() || ring.back() != snap(p)) ring.push_back(snap(p));
  }
  if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
  return ring;
}

/// Empty if GEOS fails or its triangles do not add up to the polygon, as can happen with holes.
std::vector<Triangle> delaunay(const GEOSGeometry* polygon) {
  const Geometry result(GEOSConstrainedDelaunayTriangulation_r(geos(), polygon));
  if (!result) return {};
  std::vector<Triangle> triangles;
  double uncovered = 0;
  GEOSArea_r(geos(), polygon, &uncovered);
  uncovered /= kGridPerMetre * kGridPerMetre;
  for (const Polygon& triangle : to_polygons(result)) {
    triangles.push_back({triangle[0][0], triangle[0][1], triangle[0][2]});
    uncovered -= signed_area(triangle[0]);
  }
  return std::abs(uncovered) < 1e-4 ? triangles : std::vector<Triangle>{};
}

}  // namespace

void Region::Destroy::operator()(GEOSGeom_t* geometry) const {
  GEOSGeom_destroy_r(geos(), geometry);
}

Region::Region(const Polygon& polygon) : geometry_(to_geometry(polygon)) {}

Region::Region(Geometry geometry, bool is_rough)
    : geometry_(polygons_only(std::move(geometry))), is_rough_(is_rough) {}

/// Zero asks GEOS for floating point.
double Region::grid_with(const Region& other) const {
  return is_rough_ || other.is_rough_ ? 0 : kGridSize;
}

Region Region::union_of(std::vector<Region> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  std::vector<GEOSGeometry*> members;
  members.reserve(parts.size());
  for (Region& part : parts) members.push_back(part.geometry_.release());
  const Geometry all = collect(members, GEOS_GEOMETRYCOLLECTION);
  return Region(own(GEOSUnaryUnionPrec_r(geos(), all.get(), kGridSize)));
}

Region Region::covered_by(std::span<const Polygon> polygons) {
  return union_of(std::vector<Region>(polygons.begin(), polygons.end()));
}

Region Region::odd_overlaps_of(std::vector<Region> parts) {
  // In pairs, so that no large result is gone through again for each small part.
  for (std::size_t next = 0; next + 1 < parts.size(); next += 2) {
    const Region a = std::move(parts[next]);
    const Region b = std::move(parts[next + 1]);
    parts.push_back(Region(
        own(GEOSSymDifferencePrec_r(geos(), a.geometry_.get(), b.geometry_.get(), kGridSize))));
  }
  return std::move(parts.back());
}

Region Region::rough_union_of(std::vector<Region> parts, const Rect& area) {
  const Geometry window = to_geometry({corners_of(area)});
  std::vector<GEOSGeometry*> members;
  members.reserve(parts.size());
  for (Region& part : parts) {
    const bool is_large = GEOSGetNumCoordinates_r(geos(), part.geometry_.get()) > 24;
    if (is_large)
      part = Region(own(GEOSIntersection_r(geos(), part.geometry_.get(), window.get())));
    members.push_back(part.geometry_.release());
  }
  return Region(own(GEOSUnaryUnion_r(geos(), collect(members, GEOS_GEOMETRYCOLLECTION).get())),
                true);
}

Region Region::intersection(const Region& other) const {
  return Region(
      own(GEOSIntersectionPrec_r(geos(), geometry_.get(), other.geometry_.get(), grid_with(other))),
      grid_with(other) == 0);
}

Region Region::minus(const Region& other) const {
  return Region(
      own(GEOSDifferencePrec_r(geos(), geometry_.get(), other.geometry_.get(), grid_with(other))),
      grid_with(other) == 0);
}

std::optional<Region> Region::enclosed_by(std::span<const std::array<Vec2, 2>> edges) {
  std::vector<GEOSGeometry*> lines;
  for (const auto& [from, to] : edges) {
    if (from != to)
      lines.push_back(
          own(GEOSGeom_createLineString_r(geos(), to_sequence({from, to}, false))).release());
  }
  const Geometry all = collect(lines, GEOS_MULTILINESTRING);
  if (GEOSisSimple_r(geos(), all.get()) != 1) return std::nullopt;

  // The faces that the edges bound; each is wholly in or wholly out.
  const GEOSGeometry* input = all.get();
  std::vector<GEOSGeometry*> inside;
  for_each_polygon(own(GEOSPolygonize_r(geos(), &input, 1)).get(), [&](const GEOSGeometry* face) {
    const Geometry point = own(GEOSPointOnSurface_r(geos(), face));
    Vec2 p;
    GEOSGeomGetX_r(geos(), point.get(), &p.x);
    GEOSGeomGetY_r(geos(), point.get(), &p.y);
    p /= kGridPerMetre;
    const auto is_crossed = [&](const std::array<Vec2, 2>& edge) {
      return (edge[0].y > p.y) != (edge[1].y > p.y) &&
             (cross(edge[1] - edge[0], p - edge[0]) > 0) == (edge[1].y > edge[0].y);
    };
    if (std::ranges::count_if(edges, is_crossed) % 2 == 1)
      inside.push_back(GEOSGeom_clone_r(geos(), face));
  });
  return Region(collect(inside, GEOS_MULTIPOLYGON));
}

Region Region::around(const Ring& ring, double margin) {
  std::vector<Vec2> corners;
  for (const Vec2& p : ring)
    std::ranges::copy(corners_of(Rect{snap(p), snap(p)}.grown(margin)),
                      std::back_inserter(corners));
  return Region(own(GEOSConvexHull_r(
      geos(), own(GEOSGeom_createLineString_r(geos(), to_sequence(corners, false))).get())));
}

Region Region::shrunk(double margin) const {
  const Geometry inner = own(GEOSBufferWithStyle_r(geos(), geometry_.get(), -margin * kGridPerMetre,
                                                   1, GEOSBUF_CAP_SQUARE, GEOSBUF_JOIN_MITRE, 2));
  return Region(own(GEOSGeom_setPrecision_r(geos(), inner.get(), kGridSize, 0)));
}

Region Region::simplified_inwards(double tolerance) const {
  return Region(own(GEOSBuffer_r(geos(), geometry_.get(), -tolerance * kGridPerMetre, 2)))
      .simplified(tolerance);
}

Region Region::simplified(double tolerance) const {
  const Geometry simple =
      own(GEOSTopologyPreserveSimplify_r(geos(), geometry_.get(), tolerance * kGridPerMetre));
  return Region(own(GEOSGeom_setPrecision_r(geos(), simple.get(), kGridSize, 0)));
}

double Region::area() const {
  double square_mm = 0;
  GEOSArea_r(geos(), geometry_.get(), &square_mm);
  return square_mm / (kGridPerMetre * kGridPerMetre);
}

std::vector<Polygon> Region::polygons() const {
  return to_polygons(geometry_);
}

std::vector<Triangle> Region::triangles() const {
  std::vector<Triangle> all;
  for_each_polygon(geometry_.get(), [&](const GEOSGeometry* part) {
    const std::vector<Triangle> direct = delaunay(part);
    all.insert(all.end(), direct.begin(), direct.end());
    if (!direct.empty()) return;
    for (const Polygon& polygon :
         to_polygons(own(GEOSGeom_setPrecision_r(geos(), part, kGridSize, 0)))) {
      std::ranges::copy(triangulate(polygon), std::back_inserter(all));
    }
  });
  return all;
}

Cleaned clean(const Polygon& rings) {
  Polygon polygon;
  for (const Ring& points : rings) {
    Ring ring = snapped(points);
    if (ring.size() >= 3) polygon.push_back(std::move(ring));
    if (polygon.empty()) return {};  // Holes mean nothing without their outer ring.
  }
  if (polygon.empty()) return {};

  const Geometry geometry = to_geometry(polygon);
  if (GEOSisValid_r(geos(), geometry.get()) == 1) return {to_polygons(geometry), false};
  const Geometry valid = polygons_only(own(GEOSMakeValid_r(geos(), geometry.get())));
  return {to_polygons(own(GEOSGeom_setPrecision_r(geos(), valid.get(), kGridSize, 0))), true};
}

std::vector<Polygon> grow(const Polygon& polygon, double margin) {
  // GEOS simplifies its input by a hundredth of the distance, and the result is snapped.
  const double distance = 1.03 * margin * kGridPerMetre + 2;
  constexpr double kMitreLimit = 2;
  std::vector<Polygon> grown =
      to_polygons(own(GEOSBufferWithStyle_r(geos(), to_geometry(polygon).get(), distance, 1,
                                            GEOSBUF_CAP_SQUARE, GEOSBUF_JOIN_MITRE, kMitreLimit)));
  for (Polygon& part : grown) std::ranges::transform(part, part.begin(), snapped);
  for (Polygon& part : grown) std::erase_if(part, [](const Ring& ring) { return ring.size() < 3; });
  return grown;
}

std::vector<Polygon> widen(const std::vector<Vec2>& line, double width, Ends ends) {
  constexpr int kSegmentsPerQuarterTurn = 2;
  const Geometry geometry = own(GEOSGeom_createLineString_r(geos(), to_sequence(line, false)));
  const bool is_round = ends == Ends::kRound;
  return to_polygons(own(GEOSBufferWithStyle_r(
      geos(), geometry.get(), width / 2 * kGridPerMetre, kSegmentsPerQuarterTurn,
      is_round ? GEOSBUF_CAP_ROUND : GEOSBUF_CAP_FLAT,
      is_round ? GEOSBUF_JOIN_ROUND : GEOSBUF_JOIN_MITRE, 2)));
}

std::vector<Triangle> triangulate(const Polygon& polygon) {
  const Ring& outer = polygon.front();
  std::vector<Triangle> triangles;
  if (polygon.size() == 1 && is_convex(outer)) {
    for (std::size_t i = 2; i < outer.size(); ++i)
      triangles.push_back({outer[0], outer[i - 1], outer[i]});
    return triangles;
  }
  triangles = delaunay(to_geometry(polygon).get());
  if (!triangles.empty()) return triangles;

  // Halves are simpler, and sooner or later have no holes.
  Rect first = bounds_of(outer);
  Rect second = first;
  const int axis = first.size().x >= first.size().y ? 0 : 1;
  if (first.size()[axis] < 0.01) return {};
  first.max[axis] = second.min[axis] = snap(first.centre()[axis]);
  for (const Rect& half : {first, second}) {
    for (const Polygon& part :
         Region(polygon).intersection(Region(Polygon{corners_of(half)})).polygons()) {
      std::ranges::copy(triangulate(part), std::back_inserter(triangles));
    }
  }
  return triangles;
}

}  // namespace sightline
