#include "client/core/obstacles.h"

#include <algorithm>
#include <optional>

namespace sightline {
namespace {

constexpr double kRadius = Obstacles::kWalkerRadiusM;

using Barrier = Obstacles::Barrier;

/// `p` moved clear of the edges; nothing if they leave no room, as in a gap narrower than a walker.
std::optional<Vec2> pushed_clear(Vec2 p, const std::vector<Barrier>& edges) {
  for (int round = 0; round < 8; ++round) {
    bool is_clear = true;
    for (const auto& [from, to] : edges) {
      const Vec2 away = p - closest_on_segment(p, from, to);
      const double gap = glm::length(away);
      if (gap >= 0.99 * kRadius || gap == 0) continue;
      p += away * (kRadius / gap - 1);
      is_clear = false;
    }
    if (is_clear) return p;
  }
  return std::nullopt;
}

}  // namespace

void Obstacles::apply(const Update& update) {
  if (update.starts_afresh()) obstacles_.clear();
  // A server that takes over does not know of these, and sends the near ones again.
  if (update.as<Welcome>() != nullptr)
    std::erase_if(obstacles_, [](const auto& entry) { return entry.second.is_of_a_scan; });
  if (const auto* release = update.as<Release>()) {
    for (const ObjectId id : release->objects) obstacles_.erase(id);
  }
  const auto* near = update.as<NearSolids>();
  if (near == nullptr) return;
  for (const auto& [id, solids] : near->objects) {
    obstacles_.erase(id);
    for (const Solid& solid : solids)
      obstacles_.emplace(
          id, Obstacle{solid, bounds_of(solid.footprint.front()), !near->grounds.empty()});
  }
}

double Obstacles::roof_at(const Vec2& p, double limit) const {
  double highest = -kInfinity;
  for (const auto& [id, obstacle] : obstacles_) {
    const Solid& solid = obstacle.solid;
    if (solid.top <= limit && obstacle.bounds.contains(p) && contains(solid.footprint, p))
      highest = std::max(highest, solid.top);
  }
  return highest;
}

Vec3 Obstacles::slide(const Vec3& from, const Vec3& to, std::vector<Barrier> edges) const {
  const double distance = glm::distance(Vec2(from), Vec2(to));
  if (distance == 0) return to;
  for (const auto& [id, obstacle] : obstacles_) {
    const Solid& solid = obstacle.solid;
    const bool is_in_reach = obstacle.bounds.distance_to(Vec2(from)) <= distance + 2 * kRadius &&
                             solid.top > to.z - kEyeHeightM + kRadius &&
                             solid.bottom < to.z + kRadius;
    // An eye that was put inside a building may leave it.
    if (!is_in_reach || contains(solid.footprint, Vec2(from))) continue;
    for_each_edge(solid.footprint, [&](const Vec2& a, const Vec2& b) { edges.push_back({a, b}); });
  }

  if (edges.empty()) return to;
  // Steps shorter than the radius cannot jump a wall, however thin.
  const int steps = static_cast<int>(2 * distance / kRadius) + 1;
  const Vec2 step = Vec2(to - from) / static_cast<double>(steps);
  Vec2 p = from;
  for (int i = 0; i < steps; ++i) p = pushed_clear(p + step, edges).value_or(p);
  return {p, to.z};
}

bool encloses(const Update& update, const Vec3& eye) {
  const auto has_eye = [&](const Solid& solid) {
    return eye.z > solid.bottom && eye.z < solid.top && contains(solid.footprint, Vec2(eye));
  };
  const auto* near = update.as<NearSolids>();
  return near != nullptr && std::ranges::any_of(near->objects, [&](const auto& object) {
           return std::ranges::any_of(object.second, has_eye);
         });
}

}  // namespace sightline
