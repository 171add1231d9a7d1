#include "server/export/globe.h"

#include <glm/matrix.hpp>
#include <glm/trigonometric.hpp>

#include "common/error.h"
#include "common/geometry/wgs84.h"
#include "server/places/georeference.h"

namespace sightline {
namespace {

template <typename Map>
Globe::Tangent tangent_of(const Map& map, const Vec3& p) {
  constexpr Vec3 kStep{10, 0, 0};
  const Vec3 along = (map(p + kStep) - map(p - kStep)) / (2 * kStep.x);
  const Vec3 up = glm::normalize(map(p + Vec3{0, 0, 100}) - map(p));
  const Vec3 across = glm::normalize(glm::cross(up, along));
  return {map(p), {glm::cross(across, up), across, up}, glm::length(along)};
}

}  // namespace

Globe::Globe(const CityInfo& info, const Box& city, double lift_m) : lift_m_(lift_m) {
  // The scene's own origin, unless that is far from the city.
  constexpr double kFarM = 200'000;
  const Vec2 anchor = glm::round(Vec2(city.centre()) / kFarM) * kFarM;
  const std::string crs =
      info.crs != "local"
          ? info.crs
          : fmt::format("+proj=tmerc +ellps=WGS84 +x_0={} +y_0={}", anchor.x, anchor.y);
  const std::optional<Graticule> graticule = graticule_of(crs, city.centre());
  if (!graticule)
    throw Error(
        "the city's coordinate system, '{}', cannot be placed on the Earth; import it again",
        printable(crs));
  graticule_ = *graticule;
  const Tangent frame = tangent_of([this](const Vec3& p) { return earth_centred(p); }, {anchor, 0});
  origin_ = frame.origin;
  axes_ = frame.axes;
}

Vec3 Globe::earth_centred(const Vec3& p) const {
  const Vec2 angles = glm::radians(graticule_.lon_lat_of(p));
  const double sine = std::sin(angles.y);
  const double radius =
      wgs84::kEquatorialRadiusM / std::sqrt(1 - wgs84::kEccentricitySquared * sine * sine);
  const double height = p.z + lift_m_;
  return {(radius + height) * std::cos(angles.y) * direction_at(angles.x),
          (radius * (1 - wgs84::kEccentricitySquared) + height) * sine};
}

glm::dmat4 Globe::to_earth() const {
  glm::dmat4 matrix(axes_);
  matrix[3] = {origin_, 1};
  return matrix;
}

Vec3 Globe::bent(const Vec3& p) const {
  return glm::transpose(axes_) * (earth_centred(p) - origin_);
}

Box Globe::bent(const Box& box) const {
  Box all;
  for (const Vec2& corner : corners_of(plan(box))) {
    for (const double z : {box.min.z, box.max.z}) all.add(bent(Vec3(corner, z)));
  }
  // The middle bulges over the corners, by the sagitta of the diagonal.
  const Vec2 size = box.size();
  all.max.z += glm::dot(size, size) / (7.9 * wgs84::kEquatorialRadiusM);
  return all;
}

Globe::Tangent Globe::tangent_at(const Vec3& p) const {
  return tangent_of([this](const Vec3& q) { return bent(q); }, p);
}

}  // namespace sightline
