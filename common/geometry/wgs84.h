// The ellipsoid of WGS 84, on which 3D Tiles places everything.
#pragma once

namespace sightline::wgs84 {

constexpr double kEquatorialRadiusM = 6'378'137;
constexpr double kEccentricitySquared = 6.69437999014e-3;

}  // namespace sightline::wgs84
