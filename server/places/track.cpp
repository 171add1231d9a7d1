#include "server/places/track.h"

#include <algorithm>

#include "common/error.h"
#include "common/geometry/viewcell_grid.h"
#include "server/places/detour.h"
#include "server/places/georeference.h"
#include "server/routing/open_place.h"

namespace sightline {
namespace {

Path in_scene_metres(const Track& track, const Rect& city,
                     const std::optional<Graticule>& graticule, const Checkpoint& checkpoint) {
  const double scale = track.may_be_metres ? 1 : Graticule::kLocalMetresEachDegree;
  Path path;
  for (const Vec3& point : track.points) {
    checkpoint();
    const bool is_on_earth = std::abs(point.x) <= 180 && std::abs(point.y) <= 90;
    if (graticule && !is_on_earth)
      throw Error("its coordinates are not longitude and latitude; export it in WGS 84");
    const std::optional<Vec2> p = graticule ? graticule->point_at(point) : scale * Vec2(point);
    if (p && city.distance_to(*p) <= kSurroundingsM) path.emplace_back(*p, point.z);
  }
  if (path.empty() && graticule) point_near_city(graticule, city, track.points.front());
  if (path.empty()) throw Error("this city has no place on Earth; record a route in it");
  return path;
}

struct Sample {
  Vec3 point;
  bool is_corner = false;
};

/// The corners of `path`, and points between them so that none is over `step_m` from the next.
std::vector<Sample> samples_of(const Path& path, double step_m, const Rect& area, double length_m) {
  std::vector<Sample> samples;
  bool is_inside = false;
  const auto add = [&](const Vec3& p, bool is_corner) {
    if (!area.contains(p) && !samples.empty()) samples.back().is_corner = true;
    const bool has_entered = !std::exchange(is_inside, area.contains(p));
    if (!is_inside || length_m <= 0) return;
    if (!samples.empty()) length_m -= glm::distance(Vec2(p), Vec2(samples.back().point));
    samples.push_back({{snap(Vec2(p)), p.z}, is_corner || has_entered});
  };
  add(path.front(), true);
  for (std::size_t i = 1; i < path.size() && length_m > 0; ++i) {
    const Rect leg = bounds_of({path[i - 1], path[i]});
    const double parts = leg.overlaps(area) ? std::ceil(glm::length(leg.size()) / step_m) : 1;
    for (int part = 1; part < parts; ++part)
      add(glm::mix(path[i - 1], path[i], part / parts), false);
    add(path[i], true);
  }
  return samples;
}

/// In plan. Where no way round is found, as through a passage, it goes straight on.
Path walked(const std::vector<Sample>& samples, const Tours& tours, const Checkpoint& checkpoint) {
  constexpr std::ptrdiff_t kFalseStart = 100;
  Detours detours(tours, checkpoint);
  Path path;
  const auto add = [&](const Vec2& p) {
    if (path.empty() || Vec2(path.back()) != p) path.emplace_back(p, 0);
  };
  const Sample* last = nullptr;
  for (const Sample& next : samples) {
    checkpoint();
    if (!tours.is_clear(next.point, next.point, Detours::kClearanceM)) continue;
    if (last != nullptr && !tours.is_clear(last->point, next.point, Detours::kClearanceM)) {
      const Detours::Result detour = detours.find(last->point, next.point);
      if (detour.is_enclosed) continue;
      // It may have begun in a closed yard.
      const bool was_enclosed = detour.way.empty() && last - samples.data() < kFalseStart &&
                                detours.find(next.point, last->point).is_enclosed;
      was_enclosed ? path.clear() : add(last->point);
      std::ranges::for_each(detour.way, add);
      add(next.point);
    } else if (last == nullptr || &next != last + 1 || next.is_corner) {
      if (last != nullptr && &next != last + 1) add(last->point);
      add(next.point);
    }
    last = &next;
  }
  if (last != nullptr) add(last->point);
  return path;
}

/// That of a recorded eye, unless something has been built there since.
double open_height(const CityView& city, Vec3 p, const Checkpoint& checkpoint) {
  p.z = std::max(p.z, city.tours.ground().height_at(p) + 1);
  return open_place_near(city.scene, city.tours.ground(), p, checkpoint) == p
             ? p.z
             : std::max(p.z, city.tours.flight_height(p, 0, 1));
}

}  // namespace

Journey follow_track(const Track& track, double length_m, double altitude_m, const CityView& city,
                     const std::optional<Graticule>& graticule, const Checkpoint& checkpoint) {
  constexpr double kHighestWalkM = 3.5;
  constexpr double kFlightStepM = 25;
  const Ground& ground = city.tours.ground();
  const Rect area = plan(city.scene.bounds());
  const Path line = in_scene_metres(track, area, graticule, checkpoint);
  const auto is_aloft = [&](const Vec3& p) {
    const std::optional<double> deck = city.tours.landscape().deck_at(p, 1, p.z);
    return p.z > std::max(ground.height_at(p), deck.value_or(-kInfinity)) + kHighestWalkM;
  };
  const auto is_in_the_air = [&](const Vec3& p) {
    return is_aloft(p) && p.z > floor_beneath(city.scene, city.tours, p) + kHighestWalkM;
  };
  Journey journey{
      {}, altitude_m > 0 || (track.keeps_heights && std::ranges::any_of(line, is_in_the_air))};

  // A walk over a roof or a surveyed bridge needs its own heights too.
  if (journey.is_flight || (track.keeps_heights && std::ranges::any_of(line, is_aloft))) {
    for (auto [p, is_corner] :
         samples_of(line, kFlightStepM, area.grown(kSurroundingsM), length_m)) {
      checkpoint();
      p.z = altitude_m > 0 ? city.tours.flight_height(p, altitude_m, kFlightStepM + 1)
                           : open_height(city, p, checkpoint);
      journey.path.push_back(p);
    }
  } else {
    const std::vector<Sample> samples = samples_of(line, 2, area, length_m);
    if (samples.empty()) throw Error("it passes by the city, and never enters it");
    std::optional<double> first_floor;
    if (track.keeps_heights) first_floor = samples.front().point.z - kEyeHeightM;
    journey.path = city.tours.at_eye_height(walked(samples, city.tours, checkpoint), first_floor);
  }
  Box extent;
  for (const Vec3& p : journey.path) extent.add(p);
  if (!extent.empty() && glm::length(extent.size()) >= 1) return journey;
  throw Error("less than a metre of it is outside the buildings{}",
              graticule ? "" : "; this city has no place on Earth, so coordinates are metres");
}

}  // namespace sightline
