#include "server/export/tile_lattice.h"

#include <glm/matrix.hpp>

#include <numeric>

namespace sightline {
namespace {

/// Neighbours with the same step round a shared corner alike, as every lattice runs through the
/// scene's origin.
double step_for(std::span<const TileFeature> features, const Box& bounds, double precision_m) {
  constexpr double kMostSteps = 60'000;
  constexpr double kStepsEachTriangle = 64;
  std::int64_t in_plan = 0;
  std::int64_t in_height = 0;
  double area = 0;
  double triangles = 0;
  for (const TileFeature& feature : features) {
    for (const auto& [position, paint] : feature.mesh.vertices) {
      in_plan = std::gcd(in_plan, std::gcd(position.x, position.y));
      in_height = std::gcd(in_height, position.z);
    }
    for (std::size_t t = 0; t < feature.mesh.triangle_count(); ++t, ++triangles)
      area += glm::length(feature.mesh.area_vector(t));
  }
  if (!features.front().is_group())
    precision_m = std::min(precision_m, std::sqrt(area / triangles) / kStepsEachTriangle);

  // The meshes' own lattice loses nothing, and its fractions nothing in plan.
  double step = to_metres(std::max<std::int64_t>(in_plan, 1));
  const bool is_exact = in_plan > 0 && in_height % in_plan == 0;
  while (!is_exact && step > std::max(precision_m, to_metres(1))) step /= 2;
  if (2 * step <= precision_m) step = to_metres(1);
  const double least = std::max({bounds.size().x, bounds.size().y, bounds.size().z}) / kMostSteps;
  while (2 * step <= precision_m || step < least) step *= 2;
  return step;
}

}  // namespace

TileLattice::TileLattice(const Globe& globe, std::span<const TileFeature> features,
                         double precision_m)
    : globe_(globe) {
  Box bounds;
  for (const TileFeature& feature : features) bounds.add(feature.mesh.bounds());
  step_m_ = step_for(features, bounds, precision_m);
  centre_ = glm::round(bounds.centre() / step_m_) * step_m_;
  tangent_ = globe.tangent_at(centre_);
  const Vec3 flat = tangent_.origin + tangent_.scale * (tangent_.axes * (bounds.max - centre_));
  const double gap_m = glm::distance(flat, globe.bent(bounds.max));
  is_curved_ = gap_m > step_m_ / 4;
  const double margin_m = is_curved_ ? 2 * gap_m + step_m_ : 0;
  first_ = glm::floor((bounds.min - margin_m - centre_) / step_m_);
  bent_bounds_ = globe.bent(bounds).grown(std::min(step_m_, std::max(precision_m, 4 * gap_m)));
}

Vec3 TileLattice::steps_to(const Vec3& p) const {
  const Vec3 offset = is_curved_ ? glm::transpose(tangent_.axes) *
                                       (globe_.bent(p) - tangent_.origin) / tangent_.scale
                                 : p - centre_;
  // A corner that is halfway between two steps must go the same way in every tile.
  constexpr double kBias = 1e-3;
  return offset / step_m_ - first_ + kBias;
}

Globe::Tangent TileLattice::frame() const {
  const double scale = tangent_.scale * step_m_;
  return {tangent_.origin + scale * (tangent_.axes * first_), tangent_.axes, scale};
}

}  // namespace sightline
