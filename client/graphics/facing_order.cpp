#include "client/graphics/facing_order.h"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace sightline {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
/// The most that a sorted triangle's normal rises or falls, for each unit that it points sideways.
constexpr double kSteepestNormal = 2.5;

}  // namespace

FacingOrder::FacingOrder(const Mesh& mesh, std::vector<std::uint32_t>& indices)
    : bounds_(mesh.bounds()) {
  std::vector<int> points(mesh.triangle_count());
  for (std::size_t t = 0; t < points.size(); ++t) {
    const Vec3 normal = mesh.area_vector(t);
    const bool is_level = std::abs(normal.z) >= kSteepestNormal * glm::length(Vec2(normal));
    points[t] =
        is_level
            ? kPoints
            : static_cast<int>((std::atan2(normal.y, normal.x) / kTurn + 1) * kPoints) % kPoints;
    ++starts_[points[t] + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  auto next = starts_;
  indices.resize(mesh.indices.size());
  for (std::size_t t = 0; t < points.size(); ++t)
    std::copy_n(&mesh.indices[3 * t], 3, &indices[std::size_t{3} * next[points[t]]++]);
}

std::array<FacingOrder::Run, 2> FacingOrder::runs_facing(const Vec3& eye) const {
  const std::uint32_t total = starts_.back();
  const Vec2 away = bounds_.centre() - eye;
  const double nearest = plan(bounds_).distance_to(Vec2(eye));
  const double climb = std::max(eye.z - bounds_.min.z, bounds_.max.z - eye.z);
  if (kSteepestNormal * climb >= nearest) return {{{0, total}}};

  // A triangle is hidden if it faces within this of `away`: a right angle, less what the eye's
  // height can add to a roof, and less the width of the bounds.
  double spread = 0;
  for (const Vec2& corner : corners_of(plan(bounds_))) {
    const Vec2 way = corner - Vec2(eye);
    spread = std::max(spread, std::abs(std::atan2(cross(away, way), glm::dot(away, way))));
  }
  const double half = (std::acos(kSteepestNormal * climb / nearest) - spread) / kTurn * kPoints;
  const double middle = (std::atan2(away.y, away.x) / kTurn + 1) * kPoints;
  const auto first = static_cast<int>(std::ceil(middle - half));
  const auto stop = static_cast<int>(std::floor(middle + half));
  if (first >= stop) return {{{0, total}}};
  const std::uint32_t from = starts_[first % kPoints];
  const std::uint32_t to = starts_[stop % kPoints];
  if (first % kPoints < stop % kPoints) return {{{0, from}, {to, total - to}}};
  return {{{to, from - to}, {starts_[kPoints], total - starts_[kPoints]}}};
}

}  // namespace sightline
