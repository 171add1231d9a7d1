// From a source's coordinates to scene metres. A CRS is named by anything that PROJ reads:
// "EPSG:N", a PROJ string or WKT. Points are always (x, y) or (longitude, latitude).
#pragma once

#include <memory>
#include <string>

#include "common/geometry.h"

class OGRCoordinateTransformation;

namespace sightline {

constexpr const char* kLocalCrs = "local";
constexpr const char* kWgs84 = "EPSG:4326";

class Projection {
 public:
  /// Projects into `scene_crs`. If that is empty, it is first set to a transverse Mercator with its
  /// origin at `source_centre`, which keeps lengths true to 0.02% over the largest city allowed.
  /// A "local" source is left as it is. Throws Error if there is no way between the two.
  Projection(const std::string& source_crs, const Vec2& source_centre, std::string& scene_crs);

  /// A point that cannot be projected comes out as infinity.
  Vec2 operator()(Vec2 p) const;

  /// The length of the source's unit; 1 for degrees.
  double metres_per_unit() const { return metres_per_unit_; }

 private:
  std::shared_ptr<OGRCoordinateTransformation> transformation_;
  double metres_per_unit_ = 1;
};

}  // namespace sightline
