#include "server/sampling/distributions.h"

#include <numbers>

namespace sightline {
namespace {

std::optional<Ray> ray_towards(const Vec3& origin, const Vec3& target) {
  const double length = glm::distance(origin, target);
  return length > 1e-6 ? std::optional(Ray{origin, (target - origin) / length}) : std::nullopt;
}

}  // namespace

Vec3 RaySource::point_in(const Viewcell& cell) {
  return cell.min + cell.size() * Vec3{random_.unit(), random_.unit(), random_.unit()};
}

Vec3 RaySource::any_direction() {
  const double z = random_.between(-1, 1);
  return {direction_at(random_.between(0, 2 * std::numbers::pi)) * std::sqrt(1 - z * z), z};
}

Vec3 RaySource::across(const Vec3& direction) {
  return glm::normalize(glm::cross(direction, any_direction()) + 1e-12);
}

double RaySource::radius_of(ObjectId id) const {
  return glm::length(caster_.object_bounds()[index_of(id)].size()) / 2;
}

ObjectId RaySource::any_object() {
  return ObjectId{static_cast<std::uint32_t>(random_.below(caster_.object_count()))};
}

std::optional<Ray> RaySource::draw(Distribution distribution, const Candidate* candidate) {
  switch (distribution) {
    case Distribution::kViewDirection:
      return Ray{point_in(random_.pick(space_.cells())), any_direction()};
    case Distribution::kObjectDirection: {
      // A normal plus a point of the sphere is cosine-weighted.
      const auto [point, normal] = caster_.surface_sample(any_object(), random_);
      return ray_towards(point + 0.01 * normal, point + 1.01 * normal + any_direction());
    }
    case Distribution::kTwoPoint: {
      const Vec3 eye = point_in(random_.pick(space_.cells()));
      return ray_towards(eye, caster_.surface_sample(any_object(), random_).first);
    }
    case Distribution::kTwoPointMutation:
      return mutate_two_points(*candidate);
    case Distribution::kSilhouetteMutation:
      return mutate_silhouette(*candidate, true);
  }
  return std::nullopt;
}

std::optional<Ray> RaySource::mutate_two_points(const Candidate& candidate) {
  const Vec3 direction = glm::normalize(candidate.hit - candidate.eye + 1e-12);
  // The paper's Gaussians are as wide as the cell and the object. A gap may be far narrower, so
  // their width is drawn too.
  const auto offset = [&](double radius) {
    const Vec3 sideways = across(direction);
    const double width = radius * std::pow(0.02, random_.unit());
    return sideways * width * std::sqrt(-2 * std::log(1 - random_.unit()));
  };
  Vec3 eye =
      candidate.eye + offset(glm::length(space_.column_at(candidate.eye).front().size()) / 2);
  // Cells are low, and an eye that leaves them is wasted.
  const std::span<const Viewcell> column = space_.column_at(eye);
  eye = glm::clamp(eye, column.front().min, column.back().max - 1e-6);
  return ray_towards(eye, candidate.hit + offset(radius_of(candidate.object)));
}

std::optional<Ray> RaySource::mutate_silhouette(const Candidate& candidate, bool may_follow) {
  constexpr int kBisections = 4;
  const double radius = radius_of(candidate.object);
  const Vec3 outward = 2 * radius * across(candidate.hit - candidate.eye);
  Interval search;
  std::optional<RayCaster::Hit> beyond;
  for (int i = 0; i < kBisections; ++i, ++rays_cast_) {
    const auto ray = ray_towards(candidate.eye, candidate.hit + search.middle() * outward);
    if (!ray) return std::nullopt;
    const auto hit = caster_.cast(ray->origin, ray->direction);
    const bool is_on_object = hit && hit->object == candidate.object;
    (is_on_object ? search.from : search.to) = search.middle();
    if (!is_on_object) beyond = hit;
  }
  const auto ray = ray_towards(candidate.eye, candidate.hit + search.to * outward);
  // Something much nearer is in the way: a depth discontinuity, with a silhouette of its own.
  if (may_follow && ray && beyond &&
      beyond->distance < glm::distance(candidate.eye, candidate.hit) - 3 * radius &&
      random_.chance(0.5)) {
    return mutate_silhouette(
        {candidate.eye, ray->origin + beyond->distance * ray->direction, beyond->object}, false);
  }
  return ray;
}

}  // namespace sightline
