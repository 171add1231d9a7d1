// From a source's coordinates to scene metres. A CRS is named by anything that PROJ reads:
// "EPSG:N", a PROJ string or WKT. Points are always (x, y) or (longitude, latitude).
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "common/geometry/geometry.h"

class OGRCoordinateTransformation;

namespace sightline {

constexpr const char* kLocalCrs = "local";
constexpr const char* kWgs84 = "EPSG:4326";
constexpr const char* kEarthCentred = "EPSG:4978";

/// What a reader needs to know of a CRS before it can hand points to a Projection.
struct CrsTraits {
  bool is_geographic = false;
  bool is_earth_centred = false;
  /// Whether its authority puts latitude or northing first.
  bool is_north_first = false;
  double metres_per_height_unit = 1;
  /// As in HeightDatum.
  std::string datum;
  /// False for a building site's own axes.
  bool is_on_earth = false;
};

/// Throws Error if it is unknown.
CrsTraits traits_of(const std::string& crs);

/// Whether `p` is on the Earth, and within about a degree of the area that the CRS is meant for.
bool is_within_area_of_use(const std::string& crs, const Vec2& p);

/// Longitude and latitude; infinity if `p` has none.
Vec2 lon_lat_of(const std::string& crs, const Vec2& p);

/// The height over the ellipsoid of the zero of a datum, which is named as in HeightDatum. Where
/// PROJ lacks that datum's own grid, the geoid EGM96 stands in, which is within a metre or two.
/// Nothing if the datum is unknown, or that grid is missing too.
std::optional<double> zero_of_datum(const std::string& datum, const Vec2& lon_lat);

/// From Earth-centred coordinates to longitude, latitude and height over the ellipsoid.
void to_geodetic(std::span<Vec3> points);

class Projection {
 public:
  /// Projects into `scene_crs`. If that is empty, it is first set to a transverse Mercator with its
  /// origin at `source_centre`, which keeps lengths true to 0.02% over the largest city allowed.
  /// A "local" source is left as it is. Throws Error if there is no way between the two.
  Projection(const std::string& source_crs, const Vec2& source_centre, std::string& scene_crs,
             bool swaps_axes = false);

  /// Copies share what only one thread may use at a time. This does not.
  Projection clone() const;

  /// A point that cannot be projected comes out as infinity.
  Vec2 operator()(Vec2 p) const;

  /// The same for many, and sooner. Heights are left alone.
  void project(std::span<Vec3> points) const;

  /// The length of the source's unit; 1 for degrees.
  double metres_per_unit() const { return metres_per_unit_; }

 private:
  std::shared_ptr<OGRCoordinateTransformation> transformation_;
  double metres_per_unit_ = 1;
  bool swaps_axes_;
};

}  // namespace sightline
