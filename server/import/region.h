// Polygon algebra on the millimetre grid, by GEOS. Each thread has its own GEOS context, so a
// Region stays on the thread that made it.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/geometry/geometry.h"

struct GEOSGeom_t;

namespace sightline {

using Triangle = std::array<Vec2, 3>;

/// Any number of valid polygons that do not overlap.
class Region {
 public:
  /// `polygon` must be valid and on the grid.
  explicit Region(const Polygon& polygon);
  static Region union_of(std::vector<Region> parts);

  /// The same within `area`, several times sooner, but with corners off the grid. So have the
  /// results of operations on it; only triangles() makes them fit for use.
  static Region rough_union_of(std::vector<Region> parts, const Rect& area);

  /// The points inside an odd number of the loops that the edges form. Nothing if edges cross, or
  /// touch other than at their ends.
  static std::optional<Region> enclosed_by(std::span<const std::array<Vec2, 2>> edges);

  /// Holds every point within `margin` of a convex ring, which may have no area.
  static Region around(const Ring& ring, double margin);

  /// The points inside an odd number of the parts, of which there must be one at least.
  static Region odd_overlaps_of(std::vector<Region> parts);

  /// The union of polygons that are each valid and on the grid.
  static Region covered_by(std::span<const Polygon> polygons);

  Region intersection(const Region& other) const;
  Region minus(const Region& other) const;
  Region shrunk(double margin) const;
  /// With fewer corners, and within about twice `tolerance` of its old outline, but nowhere outside
  /// it.
  Region simplified_inwards(double tolerance) const;
  /// With fewer corners, and within `tolerance` of its old outline on either side.
  Region simplified(double tolerance) const;
  double area() const;
  std::vector<Polygon> polygons() const;
  std::vector<Triangle> triangles() const;

  struct Destroy {
    void operator()(GEOSGeom_t* geometry) const;
  };
  using Geometry = std::unique_ptr<GEOSGeom_t, Destroy>;

 private:
  explicit Region(Geometry geometry, bool is_rough = false);
  double grid_with(const Region& other) const;

  Geometry geometry_;
  bool is_rough_ = false;
};

struct Cleaned {
  std::vector<Polygon> polygons;
  bool repaired = false;
};

/// Valid polygons on the grid from rings in any state: either winding, closed or not, crossing
/// themselves. Coordinates must be in range.
Cleaned clean(const Polygon& rings);

/// Holds every point within `margin` of a valid polygon. Its corners are sharp.
std::vector<Polygon> grow(const Polygon& polygon, double margin);

/// The area within half of `width` of a line, with round ends or with square corners and flat ends.
enum class Ends { kRound, kFlat };
std::vector<Polygon> widen(const std::vector<Vec2>& line, double width, Ends ends = Ends::kRound);

/// Anticlockwise triangles that cover a valid polygon.
std::vector<Triangle> triangulate(const Polygon& polygon);

}  // namespace sightline
