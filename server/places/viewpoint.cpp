#include "server/places/viewpoint.h"

#include <numbers>

#include "common/geometry/viewcell_grid.h"
#include "server/routing/open_place.h"

namespace sightline {
namespace {

constexpr double kPi = std::numbers::pi;

double heading_of(const Vec2& direction) {
  return std::atan2(direction.y, direction.x);
}

Vec3 eye_at(const CityView& city, const Vec2& p, const Checkpoint& checkpoint) {
  const Ground& ground = city.tours.ground();
  const double floor =
      std::max(ground.height_at(p), city.tours.landscape().deck_at(p).value_or(-kInfinity));
  return open_place_near(city.scene, ground, {snap(p), floor + kEyeHeightM}, checkpoint);
}

/// How far one can walk straight on, to within a factor of two.
double room_ahead(const CityView& city, const Vec2& p, double heading) {
  double room_m = 4;
  while (room_m < 200 && city.tours.is_clear(p, p + room_m * direction_at(heading), 0.5))
    room_m *= 2;
  return room_m;
}

std::span<const Prism> outline_of(const Object& object) {
  return object.has_solid() ? object.occluders : object.envelope;
}

std::optional<ObjectId> building_at(const Scene& scene, const Vec2& p) {
  for (const ObjectId id : scene.near({p, p}, 1)) {
    if (scene[id].kind != ObjectKind::kBuilding) continue;
    // An address is often a door, in the wall itself.
    for (const Prism& prism : outline_of(scene[id])) {
      bool is_there = contains(prism.footprint, p);
      for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
        is_there = is_there || glm::distance(p, closest_on_segment(p, a, b)) < 1;
      });
      if (is_there) return id;
    }
  }
  return std::nullopt;
}

/// How far an eye sees towards `target`, if what it meets first is `building` or a part of it.
std::optional<double> distance_seen(const Scene& scene, const Vec2& eye, const Vec2& target,
                                    ObjectId building) {
  double nearest = 1;
  ObjectId met = building;
  for (const ObjectId id : scene.near(bounds_of({eye, target}), 0)) {
    if (scene[id].kind != ObjectKind::kBuilding) continue;
    for (const Prism& prism : outline_of(scene[id])) {
      for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
        const double share = cross(a - eye, b - a) / cross(target - eye, b - a);
        const double along = cross(a - eye, target - eye) / cross(target - eye, b - a);
        if (!(share >= 0 && share < nearest && along >= 0 && along <= 1)) return;
        nearest = share;
        met = id;
      });
    }
  }
  if (!plan(scene[building].bounds).contains(plan(scene[met].bounds).centre())) return std::nullopt;
  return nearest * glm::distance(eye, target);
}

}  // namespace

void stand_at(Place& place, const CityView& city, Streets streets, const Checkpoint& checkpoint) {
  Vec2 p = place.point;
  std::vector<double> headings;
  for (const auto& [from, to, street] : streets) {
    const Vec2 nearest = closest_on_segment(p, from, to);
    if (!city.tours.is_clear(nearest, nearest, 1)) continue;
    p = nearest;
    headings = {heading_of(to - from), heading_of(from - to)};
    break;
  }
  if (headings.empty()) {
    for (int i = 0; i < 16; ++i) headings.push_back(i * kPi / 8);
  }
  place.eye = eye_at(city, p, checkpoint);
  place.heading = std::ranges::max(
      headings, {}, [&](double heading) { return room_ahead(city, place.eye, heading); });
}

void stand_before(Place& place, std::optional<ObjectId> building, const CityView& city,
                  Streets streets, const Checkpoint& checkpoint) {
  const Vec2 target = place.point;
  if (!building) building = building_at(city.scene, target);
  if (!building) return stand_at(place, city, {}, checkpoint);

  const Box& bounds = city.scene[*building].bounds;
  const double wanted_m = std::clamp(1.7 * bounds.size().z, 12.0, kViewpointReachM);
  double least_cost = kInfinity;
  Vec2 best = target;
  const auto consider = [&](const Vec2& p, double penalty_m) {
    checkpoint();
    if (penalty_m >= least_cost || !city.tours.is_clear(p, p, 1)) return;
    if (city.tours.landscape().is_water(p) && !city.tours.landscape().deck_at(p)) return;
    const std::optional<double> seen_m = distance_seen(city.scene, p, target, *building);
    // Of two walls, the one that is nearer to the point is its front.
    const double cost = penalty_m + (seen_m ? std::abs(*seen_m - wanted_m) : 1000) +
                        (glm::distance(p, target) - seen_m.value_or(0));
    if (cost >= least_cost) return;
    least_cost = cost;
    best = p;
  };
  for (const auto& [from, to, street] : streets) {
    const double steps = std::ceil(glm::distance(from, to) / 6);
    for (int i = 0; i < steps; ++i) consider(glm::mix(from, to, i / steps), 0);
  }
  // Off the streets there may be a yard.
  const double radius_m = glm::length(plan(bounds).size()) / 2;
  for (const double share : {0.3, 0.6, 1.0}) {
    for (int i = 0; i < 24; ++i)
      consider(target + share * (radius_m + wanted_m) * direction_at(i * kPi / 12), wanted_m + 20);
  }
  place.eye = eye_at(city, best, checkpoint);
  place.heading = heading_of(target - Vec2(place.eye));
}

}  // namespace sightline
