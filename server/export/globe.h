#pragma once

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>

#include "common/geometry/graticule.h"
#include "server/scene/city_format.h"

namespace sightline {

/// A scene is flat, and the Earth is not. This bends it onto the WGS 84 ellipsoid, in a frame that
/// touches that at the scene's origin and has the scene's axes there.
class Globe {
 public:
  /// Heights are taken to be over the ellipsoid, once `lift_m` is added. A city that has no place
  /// on Earth is put at 0°N 0°E.
  Globe(const CityInfo& info, const Box& city, double lift_m);

  /// From that frame to Earth-centred coordinates.
  glm::dmat4 to_earth() const;

  Vec3 bent(const Vec3& p) const;
  /// Contains all of `box`, bent.
  Box bent(const Box& box) const;

  /// What bent() does near one point, as far as a turn and a scale can follow it.
  struct Tangent {
    Vec3 origin{0};
    glm::dmat3 axes{1};
    double scale = 1;
  };
  Tangent tangent_at(const Vec3& p) const;

 private:
  Vec3 earth_centred(const Vec3& p) const;

  Graticule graticule_;
  double lift_m_;
  Vec3 origin_{0};
  glm::dmat3 axes_{1};
};

}  // namespace sightline
