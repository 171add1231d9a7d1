#include "server/routing/tours.h"

#include <algorithm>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "common/geometry/viewcell_grid.h"
#include "common/statistics.h"

namespace sightline {
namespace {

constexpr double kPi = std::numbers::pi;

/// The median of the buildings' centres, which a lake or a few outliers cannot drag out of town.
Vec2 middle_of_buildings(const Scene& scene) {
  std::vector<Vec2> centres;
  for (const Object& object : scene.objects()) {
    if (object.kind == ObjectKind::kBuilding) centres.push_back(plan(object.bounds).centre());
  }
  return centres.empty() ? plan(scene.bounds()).centre() : median(std::move(centres));
}

/// Well within it. Beyond a scan's rim there is only bare land.
bool is_on_a_scan(const Scene& scene, const Vec2& p) {
  constexpr double kRimM = 5;
  return scene.has_scan() &&
         std::ranges::all_of(corners_of(Rect{p, p}.grown(kRimM)), [&](const Vec2& corner) {
           return std::ranges::any_of(scene.near({corner, corner}, 0),
                                      [&](ObjectId id) { return scene[id].dense != nullptr; });
         });
}

/// Between points that follow the ground.
double hill_step_m(const Ground& ground) {
  return ground.terrain != nullptr ? std::max(ground.terrain->spacing / 3, 1.0) : kInfinity;
}

/// The points of a sunflower, which cover a disc evenly from its centre outwards.
Vec2 on_spiral(const Vec2& centre, double spacing_m, int i) {
  constexpr double kGoldenAngle = 2.399963;
  return snap(centre + spacing_m * std::sqrt(i) * direction_at(i * kGoldenAngle));
}

/// Calls `visit(p, from, to)` for the corners of a route, and for points between them that are
/// under `step_m` apart in plan, with the leg that leads there.
template <typename Visit>
void for_each_step(const Path& route, double step_m, const Visit& visit) {
  visit(route.front(), route.front(), route.front());
  for (std::size_t i = 1; i < route.size(); ++i) {
    const Vec3& from = route[i - 1];
    const Vec3& to = route[i];
    const int parts = 1 + static_cast<int>(glm::distance(Vec2(from), Vec2(to)) / step_m);
    for (int part = 1; part < parts; ++part)
      visit(glm::mix(from, to, ratio(part, parts)), from, to);
    visit(to, from, to);
  }
}

}  // namespace

Tours::Tours(const Scene& scene, std::span<const Path> streets, const Ground& ground,
             Landscape landscape)
    : scene_(scene),
      ground_(ground),
      landscape_(std::make_shared<const Landscape>(std::move(landscape))),
      middle_(middle_of_buildings(scene)),
      streets_(scene, streets, middle_) {}

Tours::Tours(const Scene& scene, const Tours& before, const Change& change)
    : scene_(scene),
      ground_(before.ground_),
      landscape_(before.landscape_),
      middle_(before.middle_),
      streets_(before.streets_) {
  Rect changed;
  for (const auto* ids : {&change.removed, &change.added}) {
    for (const ObjectId id : *ids) changed.add(plan(scene[id].bounds));
  }
  streets_.mend(scene, changed);
}

Path Tours::walk(std::uint64_t seed, double length_m, const Checkpoint& checkpoint,
                 const std::optional<Departure>& departure) const {
  const auto is_on_a_deck = [&](const Vec3& p) { return p.z > ground_.height_at(p) + 0.02; };
  Path path;
  for_each_step(departure ? footsteps_from(*departure, seed, length_m, checkpoint)
                          : footsteps(seed, length_m, checkpoint),
                hill_step_m(ground_), [&](const Vec3& p, const Vec3& from, const Vec3& to) {
                  const double deck = is_on_a_deck(from) || is_on_a_deck(to) ? p.z : -kInfinity;
                  path.emplace_back(snap(Vec2(p)),
                                    std::max(ground_.height_at(p), deck) + kEyeHeightM);
                });
  return path;
}

Path Tours::at_eye_height(const Path& route, std::optional<double> first_floor) const {
  if (route.empty()) return {};
  constexpr double kStepM = 2;
  constexpr double kStepUpM = 1.3;
  // A recorded track strays, and must not fall off a bridge for that.
  constexpr double kStrayM = 6;
  Path path;
  double floor = first_floor.value_or(
      landscape_->is_water(route.front()) ? kInfinity : ground_.height_at(route.front()));
  bool was_on_a_deck = false;
  Vec3 last = route.front();
  for_each_step(route, kStepM, [&](const Vec3& p, const Vec3& /*from*/, const Vec3& to) {
    const double ground = ground_.height_at(p);
    const double margin = floor > ground + kStepUpM ? kStrayM : 1;
    const std::optional<double> deck = landscape_->deck_at(p, margin, floor + kStepUpM);
    const double next = std::max(ground, deck.value_or(ground));
    if (!path.empty() && deck && !was_on_a_deck && Vec2(path.back()) != snap(Vec2(last)))
      path.emplace_back(snap(Vec2(last)), floor + kEyeHeightM);
    if (p == to || deck || was_on_a_deck ||
        glm::distance(Vec2(p), Vec2(path.back())) + kStepM > hill_step_m(ground_))
      path.emplace_back(snap(Vec2(p)), next + kEyeHeightM);
    floor = next;
    was_on_a_deck = deck.has_value();
    last = p;
  });
  return path;
}

Path Tours::fly(std::uint64_t seed, double length_m, double altitude_m,
                const Checkpoint& checkpoint, const std::optional<Departure>& departure) const {
  constexpr double kStepM = 50;
  const Rect area = plan(scene_.bounds());
  const Rect inner{glm::mix(area.min, area.max, 0.2), glm::mix(area.min, area.max, 0.8)};
  Random random(seed);
  Vec2 here = departure ? departure->eye : footsteps(seed, 1, checkpoint).front();
  double heading = departure ? departure->heading : random.between(-kPi, kPi);
  double turning = 0;
  Path path;
  for (int step = 0; step * kStepM < length_m + kStepM; ++step) {
    checkpoint();
    // High enough for all within a step of it, so the legs on either side are clear too.
    path.emplace_back(snap(here), flight_height(here, altitude_m, kStepM + 1));
    turning = inner.contains(here)
                  ? 0.8 * turning + random.between(-0.03, 0.03)
                  : std::copysign(0.12, cross(direction_at(heading), area.centre() - here));
    here += kStepM * direction_at(heading += turning);
  }
  if (departure) path.insert(path.begin(), departure->eye);
  return path;
}

double Tours::flight_height(const Vec2& p, double altitude_m, double reach_m) const {
  constexpr double kOverRoofsM = 5;
  const Rect around = Rect{p, p}.grown(reach_m);
  double z =
      std::max(ground_.height_at(p) + altitude_m, ground_.range_over(around).second + kEyeHeightM);
  for (const ObjectId id : scene_.near(around, 0)) {
    if (scene_[id].kind != ObjectKind::kGround)
      z = std::max(z, scene_[id].bounds.max.z + kOverRoofsM);
  }
  return std::max(z, landscape_->deck_at(p, reach_m).value_or(-kInfinity) + kOverRoofsM);
}

Path Tours::footsteps(std::uint64_t seed, double length_m, const Checkpoint& checkpoint) const {
  Random random(seed);
  if (const std::size_t count = streets_.nodes().size(); count > 0) {
    const auto anywhere = static_cast<std::uint32_t>(random.below(count));
    const std::uint32_t start = seed == 0 ? streets_.middle_node() : anywhere;
    return follow_streets(start, start, length_m, random, checkpoint);
  }
  // By a building, if there is one to be found.
  const Object* sight = &random.pick(scene_.object_list());
  for (int tries = 0; tries < 1000 && seed != 0 && sight->kind != ObjectKind::kBuilding; ++tries)
    sight = &random.pick(scene_.object_list());
  return wander(seed == 0 ? middle_ : plan(sight->bounds).centre(), length_m, random, checkpoint);
}

Path Tours::footsteps_from(const Departure& departure, std::uint64_t seed, double length_m,
                           const Checkpoint& checkpoint) const {
  Random random(seed);
  const std::vector<StreetNode>& nodes = streets_.nodes();
  if (nodes.empty()) return wander(departure.eye, length_m, random, checkpoint);
  const Vec3 feet = departure.eye - Vec3{0, 0, kEyeHeightM};
  // Each link is there both ways, so a little for the heading chooses between those.
  std::tuple<double, std::uint32_t, std::uint32_t> best{kInfinity, 0, 0};
  Vec3 start = feet;
  for (std::uint32_t i = 0; i < nodes.size(); ++i) {
    for (const std::uint32_t next : nodes[i].links) {
      const Vec3& a = nodes[i].ground;
      const Vec3 way = nodes[next].ground - a;
      const Vec3 p = a + way * std::clamp(glm::dot(feet - a, way) / glm::dot(way, way), 0.0, 1.0);
      const double cost = glm::distance(p, feet) -
                          glm::dot(glm::normalize(Vec2(way)), direction_at(departure.heading));
      if (!(cost < std::get<double>(best))) continue;
      best = {cost, i, next};
      start = p;
    }
  }
  Path path = follow_streets(std::get<1>(best), std::get<2>(best), length_m, random, checkpoint);
  path.insert(path.begin(), start);
  // From further off, or from another level, the visitor is put there.
  constexpr double kNearM = 15;
  const double rise = (feet.z - ground_.height_at(feet)) - (start.z - ground_.height_at(start));
  if (glm::distance(feet, start) < kNearM && std::abs(rise) < 0.3 &&
      is_on_open_land(feet, start, 0.3))
    path.insert(path.begin(), feet);
  return path;
}

Path Tours::follow_streets(std::uint32_t previous, std::uint32_t start, double length_m,
                           Random& random, const Checkpoint& checkpoint) const {
  // Bounds the work and the message where a street has a point every few centimetres.
  constexpr std::size_t kMaxPoints = 100'000;
  std::unordered_map<std::uint32_t, int> visits;
  const std::vector<StreetNode>& nodes = streets_.nodes();
  Path path{nodes[start].ground};
  Vec2 heading{0};
  double walked = 0;
  for (std::uint32_t here = start; walked < length_m && path.size() < kMaxPoints;) {
    checkpoint();
    ++visits[here];
    const auto step_to = [&](std::uint32_t node) {
      return Vec2(nodes[node].ground - nodes[here].ground);
    };
    // Like a visitor: mostly straight on, rather somewhere new, and back only from a dead end.
    std::uint32_t best = previous;
    double best_score = -kInfinity;
    for (const std::uint32_t next : nodes[here].links) {
      const double score =
          glm::dot(heading, glm::normalize(step_to(next))) + random.between(0, 1.8) - visits[next];
      if (next != previous && score > best_score) {
        best = next;
        best_score = score;
      }
    }
    heading = glm::normalize(step_to(best));
    walked += glm::length(step_to(best));
    path.push_back(nodes[best].ground);
    previous = std::exchange(here, best);
  }
  return path;
}

/// A mesh with no solid inside it may still be in the way, so a walker keeps out of its envelope.
bool Tours::is_clear(const Vec2& from, const Vec2& to, double radius) const {
  for (const ObjectId id : scene_.near(bounds_of({from, to}), 0)) {
    const Object& object = scene_[id];
    const double eye_z = ground_.height_at(from) + kEyeHeightM;
    const bool is_at_eye_level = object.bounds.min.z < eye_z && object.bounds.max.z > eye_z;
    if (!is_at_eye_level || object.has_solid() || object.kind == ObjectKind::kGround ||
        object.dense)
      continue;
    for (const Prism& prism : object.envelope) {
      const bool is_huge =
          signed_area(prism.footprint.front()) > 1e4;  // More likely a whole district.
      for (int quarter = 0; quarter <= 4 && !is_huge && prism.top > eye_z; ++quarter) {
        if (contains(prism.footprint, glm::mix(from, to, quarter / 4.0))) return false;
      }
    }
  }
  return scene_.is_walkable(from, to, radius);
}

bool Tours::is_on_open_land(const Vec2& from, const Vec2& to, double radius) const {
  const int steps = 1 + static_cast<int>(glm::distance(from, to));
  for (int i = 0; i <= steps; ++i) {
    const Vec2 p = glm::mix(from, to, ratio(i, steps));
    if (landscape_->is_water(p) || landscape_->deck_at(p, kTourClearanceM)) return false;
  }
  return is_clear(from, to, radius);
}

double Tours::distance_to_town(const Vec2& p) const {
  constexpr double kFarM = 60;
  double nearest = kFarM;
  for (const ObjectId id : scene_.near({p, p}, kFarM)) {
    if (scene_[id].kind == ObjectKind::kBuilding)
      nearest = std::min(nearest, plan(scene_[id].bounds).distance_to(p));
  }
  return nearest;
}

Path Tours::wander(const Vec2& sight, double length_m, Random& random,
                   const Checkpoint& checkpoint) const {
  constexpr double kStepM = 8;
  constexpr int kTurns = 24;
  constexpr double kOutskirtsM = 20;
  const Rect area = plan(scene_.bounds());
  const Vec2 start = open_point_near(sight, checkpoint);
  Path path{{start, ground_.height_at(start)}};
  double heading =
      start == sight ? random.between(-kPi, kPi) : std::atan2(sight.y - start.y, sight.x - start.x);

  // Takes the smallest turn, left or right, that leads somewhere.
  const auto step = [&] {
    checkpoint();
    const Vec2 here = path.back();
    heading += random.between(-0.1, 0.1);
    for (int i = 0; i < kTurns; ++i) {
      const int notches = i % 2 == 0 ? -i / 2 : (i + 1) / 2;
      const double turned = heading + 2 * kPi * notches / kTurns;
      const Vec2 next = snap(here + kStepM * direction_at(turned));
      const bool stays_in_town =
          is_on_a_scan(scene_, here)
              ? is_on_a_scan(scene_, next)
              : distance_to_town(next) <= std::max(kOutskirtsM, distance_to_town(here));
      if (stays_in_town && area.contains(next) && is_on_open_land(here, next, kTourClearanceM)) {
        heading = turned;
        path.emplace_back(next, ground_.height_at(next));
        return true;
      }
    }
    if (path.size() > 1) path.push_back(Vec3(path[path.size() - 2]));  // Back the way it came.
    return path.size() > 1;
  };
  for (double walked = 0; walked < length_m && step();) {
    walked += glm::distance(Vec2(path.back()), Vec2(path[path.size() - 2]));
  }
  return path;
}

Vec2 Tours::open_point_near(const Vec2& target, const Checkpoint& checkpoint) const {
  // A long clear line leads out of any but the largest courtyards. Close by, only a wide one will
  // do, so that the first view is not of a wall.
  constexpr double kSightM = 80;
  constexpr int kTries = 2000;
  for (const bool keeps_to_scan : {true, false}) {
    if (keeps_to_scan && !scene_.has_scan()) continue;
    const auto is_open = [&](const Vec2& p, const Vec2& sight, double radius) {
      return (!keeps_to_scan || is_on_a_scan(scene_, p)) && is_on_open_land(p, p + sight, radius);
    };
    for (int i = 0; i < kTries; ++i) {
      checkpoint();
      const Vec2 p = on_spiral(target, 5, i);
      for (int eighth = 0; eighth < 8; ++eighth) {
        if (is_open(p, kSightM * direction_at(eighth * kPi / 4), i < 40 ? 12 : 2)) return p;
      }
    }
    // An island may have no such line.
    for (int i = 0; i < kTries; ++i) {
      checkpoint();
      if (const Vec2 p = on_spiral(target, 2, i); is_open(p, Vec2(0), 2)) return p;
    }
  }
  return Vec2(scene_.bounds().min) - 2.0;
}

}  // namespace sightline
