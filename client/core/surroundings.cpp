#include "client/core/surroundings.h"

#include <algorithm>

namespace sightline {
namespace {

using Facets = std::vector<Floors::Facet>;

constexpr double kElbowM = Obstacles::kWalkerRadiusM;
/// A walker steps onto what is lower, and is stopped by what is higher.
constexpr double kKneeM = 0.6;

/// Where the upright parts of the ground cross the height `z`: parapets, piers and quays.
void add_barriers(const Facets& facets, double z, std::vector<Obstacles::Barrier>& barriers) {
  for (const Floors::Facet& facet : facets) {
    if (!facet.is_ground || std::abs(facet.normal().z) > 0.1 * glm::length(facet.normal()))
      continue;
    std::vector<Vec2> ends;
    for (int i = 0; i < 3; ++i) {
      const Vec3& a = facet.corners.at(i);
      const Vec3& b = facet.corners.at((i + 1) % 3);
      if ((a.z > z) != (b.z > z)) ends.emplace_back(glm::mix(a, b, (z - a.z) / (b.z - a.z)));
    }
    if (ends.size() == 2 && ends[0] != ends[1]) barriers.push_back({ends[0], ends[1]});
  }
}

/// What is straight under and over an eye, apart from the ground beneath it.
struct Column {
  double roof = -kInfinity;
  double ceiling = kInfinity;
  /// The next thing over it is the back of a roof.
  bool is_indoors = false;

  Column(const Facets& facets, const Vec3& eye) {
    for (const Floors::Facet& facet : facets) {
      const std::optional<double> z = facet.height_at(eye);
      const bool faces_up = facet.normal().z > 0;
      if (!z || (facet.is_ground && faces_up)) continue;
      if (*z <= eye.z - kElbowM) {
        if (!facet.is_ground && (faces_up || facet.is_two_sided())) roof = std::max(roof, *z);
      } else if (*z < ceiling - (faces_up ? 0.01 : -0.01)) {
        ceiling = *z;
        is_indoors = faces_up && !facet.is_two_sided();
      }
    }
  }
};

}  // namespace

void Surroundings::apply(const Update& update) {
  obstacles_.apply(update);
  floors_.apply(update);
  const auto* welcome = update.as<Welcome>();
  if (welcome == nullptr) return;
  if (welcome->scene_bounds != city_) ground_z_ = welcome->start.z - kEyeHeightM;
  city_ = welcome->scene_bounds;
}

void Surroundings::follow(const Vec3& eye) {
  ground_z_ = ground_under(eye).value_or(std::min(ground_z_, eye.z - kEyeHeightM));
}

/// Beyond the city, that at its edge goes on.
std::optional<double> Surroundings::ground_under(const Vec3& eye) const {
  const Rect land = plan(city_).grown(-0.01);
  const Vec2 p = land.empty() ? eye : glm::min(glm::max(Vec2(eye), land.min), land.max);
  const std::optional<double> ground = floors_.height_at(p, eye.z - kElbowM);
  return ground ? ground : floors_.height_at(p, kInfinity);  // A slope steeper than one step.
}

/// Within the city, ground that is not held is on its way. A walker waits for it.
double Surroundings::lowest_eye_at(const Vec3& eye, bool is_on_foot) const {
  if (const std::optional<double> ground = ground_under(eye)) return *ground + kEyeHeightM;
  if (!plan(city_).contains(eye)) return ground_z_ + kEyeHeightM;
  return is_on_foot && eye.z < ground_z_ + 2 * kEyeHeightM ? eye.z : city_.min.z + kEyeHeightM;
}

Vec3 Surroundings::move(const Vec3& from, const Vec3& to, bool is_on_foot) const {
  constexpr double kStepM = 0.2;
  constexpr double kMostSteps = 64;
  const Facets facets = floors_.facets_near(bounds_of({from, to}).grown(2 * kElbowM),
                                            std::min(from.z, to.z) - kEyeHeightM - 0.01);
  std::vector<Obstacles::Barrier> barriers;
  // Whoever has fallen off a quay may climb back.
  const auto is_water_underfoot = [&](const Floors::Facet& facet) {
    return facet.material == Material::kWater &&
           facet.height_at(from) > from.z - kEyeHeightM - 0.01;
  };
  if (!is_on_foot || std::ranges::none_of(facets, is_water_underfoot)) {
    for (const double z : {from.z - kEyeHeightM + kKneeM, from.z})
      add_barriers(facets, z, barriers);
  }
  // In the street, walls alone count: the eaves of a model may have no underside.
  const bool is_aloft = from.z > ground_z_ + kEyeHeightM + kKneeM;

  const double distance = glm::distance(Vec2(from), Vec2(to));
  const int steps = static_cast<int>(std::min(distance / kStepM, kMostSteps)) + 1;
  const Vec3 step = (to - from) / static_cast<double>(steps);
  const Vec3 elbow{distance > 0 ? kElbowM * Vec2(to - from) / distance : Vec2(0), 0};
  // The ground is looked up only at both ends. On the way, the eye keeps over that where it began.
  const double lowest = std::min(from.z, lowest_eye_at(from, is_on_foot));
  Vec3 eye = from;
  bool would_sink = false;
  for (int i = 0; i < steps; ++i) {
    const Vec3 next = obstacles_.slide(eye, {Vec2(eye + step), eye.z}, barriers);
    const auto is_shut = [&](const Vec3& p) {
      const Column column(facets, p);
      return (is_aloft && column.is_indoors) || column.ceiling < p.z + 0.1;
    };
    // An eye that was put inside a building may leave it.
    const bool is_stopped =
        (is_shut(next + elbow) && !is_shut(eye)) ||
        (is_on_foot && Column(facets, next).roof > eye.z - kEyeHeightM + kKneeM);
    if (!is_stopped) eye = next;
    const Column column(facets, eye);
    const double roof = std::max(column.roof, obstacles_.roof_at(eye, eye.z - kElbowM));
    const double highest =
        column.is_indoors ? kInfinity : std::max(column.ceiling - kElbowM, eye.z);
    eye.z = std::max(std::min(eye.z + step.z, highest), roof + kEyeHeightM);
    would_sink = eye.z < lowest;
    eye.z = std::max(eye.z, lowest);
  }
  if (would_sink) eye.z = to.z;
  if (!city_.empty()) {
    Box bounds = city_.grown(kSurroundingsM);
    bounds.max.z = city_.max.z + kMaxAltitudeM;
    bounds.add(from);
    eye = glm::clamp(eye, bounds.min, bounds.max);
  }
  eye.z = std::max(eye.z, lowest_eye_at({Vec2(eye), std::max(from.z, eye.z)}, is_on_foot));
  return eye;
}

bool Surroundings::supports(const Vec3& eye) const {
  return move(eye, eye - Vec3{0, 0, 1}, true).z > eye.z - 0.05;
}

}  // namespace sightline
