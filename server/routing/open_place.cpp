#include "server/routing/open_place.h"

#include <numbers>

#include "common/geometry/viewcell_grid.h"

namespace sightline {
namespace {

constexpr double kElbowRoomM = 1;
/// Occluders end at the eaves. What rises further above them than this is a tower, not a roof.
constexpr double kHighestAtticM = 10;

/// The top of the highest building that comes within `margin` of `p`; minus infinity if none does.
double roof_over(const Scene& scene, const Vec2& p, double margin) {
  double highest = -kInfinity;
  for (const ObjectId id : scene.near({p, p}, margin)) {
    const Object& object = scene[id];
    if (object.kind == ObjectKind::kGround && !object.dense) continue;
    // What walls enclose is known only from the envelope, which takes in their roof.
    const bool is_hollow = !object.occluders.empty() && !object.has_solid();
    for (const Prism& occluder : is_hollow ? object.envelope : object.obstacles()) {
      bool is_near = contains(occluder.footprint, p);
      for_each_edge(occluder.footprint, [&](const Vec2& a, const Vec2& b) {
        is_near = is_near || glm::distance(p, closest_on_segment(p, a, b)) <= margin;
      });
      const double eaves = occluder.top_at(p);
      const double ridge = object.dense ? eaves : object.bounds.max.z;
      if (is_near) highest = std::max(highest, ridge - eaves < kHighestAtticM ? ridge : eaves);
    }
  }
  return highest;
}

/// A model's own ground may dip below the level at which tours go.
bool is_above_ground(const Scene& scene, const Ground& ground, const Vec3& eye) {
  if (eye.z > ground.height_at(eye)) return true;
  return ground.terrain == nullptr &&
         std::ranges::any_of(scene.near({eye, eye}, 0), [&](ObjectId id) {
           return scene[id].kind == ObjectKind::kGround && eye.z > scene[id].bounds.max.z;
         });
}

}  // namespace

double floor_beneath(const Scene& scene, const Tours& tours, const Vec3& eye) {
  double floor = std::max({tours.ground().height_at(eye), std::min(roof_over(scene, eye, 0), eye.z),
                           tours.landscape().deck_at(eye, 1, eye.z).value_or(-kInfinity)});
  // A surveyed bridge has no deck that tours know of.
  for (const ObjectId id : scene.near({eye, eye}, 0)) {
    const Object& object = scene[id];
    if (object.kind == ObjectKind::kGround && object.occluders.empty() && !object.dense)
      floor = std::max(floor, std::min(object.bounds.max.z, eye.z));
  }
  return floor;
}

Vec3 open_place_near(const Scene& scene, const Ground& ground, const Vec3& eye,
                     const Checkpoint& checkpoint) {
  const double floor = ground.height_at(eye);
  const double roof = roof_over(scene, eye, 0);
  if (is_above_ground(scene, ground, eye) && eye.z > roof) return eye;

  const double height = std::max(eye.z - floor, kEyeHeightM);
  const Vec3 on_roof{Vec2(eye), roof_over(scene, eye, kElbowRoomM) + kEyeHeightM};
  const bool is_upstairs = eye.z - floor > std::max(roof - eye.z, 2 * kEyeHeightM);
  // In rings, whose points are a quarter of a metre apart, or a fiftieth of their radius.
  for (double radius = 0;; checkpoint()) {
    if (is_upstairs && radius >= on_roof.z - eye.z) return on_roof;
    const double step = std::max(0.25, radius / 50);
    const int count = 1 + static_cast<int>(2 * std::numbers::pi * radius / step);
    for (int i = 0; i < count; ++i) {
      const Vec2 p = snap(Vec2(eye) + radius * direction_at(2 * std::numbers::pi * i / count));
      const double z = ground.height_at(p) + height;
      if (roof_over(scene, p, kElbowRoomM) < z - kEyeHeightM + 1e-6) return {p, z};
    }
    radius += step;
  }
}

}  // namespace sightline
