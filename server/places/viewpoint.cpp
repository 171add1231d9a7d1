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
    if (scene[id].kind == ObjectKind::kBuilding && covers(scene[id], p)) return id;
  }
  return std::nullopt;
}

/// How far an eye sees towards `target`, if what it meets first is `building` or a part of it;
/// or nothing, if there is none.
std::optional<double> distance_seen(const Scene& scene, const Vec2& eye, const Vec2& target,
                                    std::optional<ObjectId> building) {
  double nearest = 1;
  std::optional<ObjectId> met;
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
  if (met &&
      !(building && plan(scene[*building].bounds).contains(plan(scene[*met].bounds).centre())))
    return std::nullopt;
  return nearest * glm::distance(eye, target);
}

}  // namespace

bool covers(const Object& building, const Vec2& p) {
  bool is_there = false;
  for (const Prism& prism : outline_of(building)) {
    is_there = is_there || contains(prism.footprint, p);
    for_each_edge(prism.footprint, [&](const Vec2& a, const Vec2& b) {
      is_there = is_there || glm::distance(p, closest_on_segment(p, a, b)) < 1;
    });
  }
  return is_there;
}

void stand_at(Place& place, const CityView& city, const Streets& streets,
              const Checkpoint& checkpoint) {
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

void look_along(Place& place, const CityView& city, const Streets& streets,
                const Checkpoint& checkpoint) {
  stand_at(place, city, streets, checkpoint);
  const double ahead_m = std::min(room_ahead(city, place.eye, place.heading) / 2, 20.0);
  place.point = place.eye + Vec3{ahead_m * direction_at(place.heading), -kEyeHeightM};
}

void stand_before(Place& place, std::optional<ObjectId> building, const CityView& city,
                  const Streets& streets, const Checkpoint& checkpoint) {
  const Vec2 target = place.point;
  if (!building) building = building_at(city.scene, target);
  const Box bounds = building ? city.scene[*building].bounds : Box{place.point, place.point};
  const double wanted_m = std::clamp(1.7 * bounds.size().z, 12.0, kViewpointReachM);
  double least_cost = kInfinity;
  Vec2 best = target;
  const auto consider = [&](const Vec2& p, double penalty_m) {
    checkpoint();
    if (!city.tours.is_clear(p, p, 1)) return;
    if (city.tours.landscape().is_water(p) && !city.tours.landscape().deck_at(p)) return;
    const std::optional<double> seen_m = distance_seen(city.scene, p, target, building);
    // Of two walls, the one that is nearer to the point is its front.
    const double cost = penalty_m + (seen_m ? std::abs(*seen_m - wanted_m) : 1000) +
                        (glm::distance(p, target) - seen_m.value_or(0));
    if (cost >= least_cost) return;
    least_cost = cost;
    best = p;
  };
  std::vector<std::pair<Vec2, double>> tries;
  for (const auto& [from, to, street] : streets) {
    const double steps = std::ceil(glm::distance(from, to) / 6);
    for (int i = 0; i < steps; ++i) {
      const Vec2 p = glm::mix(from, to, i / steps);
      if (glm::distance(p, target) < 1.5 * kViewpointReachM) tries.emplace_back(p, 0);
    }
  }
  // Off the streets there may be a yard.
  const double radius_m = glm::length(plan(bounds).size()) / 2;
  for (const double share : {0.3, 0.6, 1.0}) {
    for (int i = 0; i < 24; ++i)
      tries.emplace_back(target + share * (radius_m + wanted_m) * direction_at(i * kPi / 12),
                         wanted_m + 20);
  }
  // No cost is below this, so the likeliest are tried first and spare the others.
  const auto least_cost_of = [&](const std::pair<Vec2, double>& own) {
    return own.second + std::abs(glm::distance(own.first, target) - wanted_m);
  };
  std::ranges::stable_sort(tries, {}, least_cost_of);
  for (const auto& own : tries) {
    if (least_cost_of(own) < least_cost) consider(own.first, own.second);
  }
  if (building) place.point.z = glm::mix(std::max(place.point.z, bounds.min.z), bounds.max.z, 0.4);
  place.eye = eye_at(city, best, checkpoint);
  place.heading = heading_of(target - Vec2(place.eye));
}

}  // namespace sightline
