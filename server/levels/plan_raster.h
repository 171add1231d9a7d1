#pragma once

#include "common/geometry/mesh.h"

namespace sightline {

/// A rectangle of the plan, cut into squares.
class PlanRaster {
 public:
  PlanRaster(const Rect& area, const glm::ivec2& count)
      : origin_(area.min), step_(area.size() / Vec2(count)), count_(count) {}

  std::size_t size() const { return static_cast<std::size_t>(count_.x) * count_.y; }
  const Vec2& step() const { return step_; }

  glm::ivec2 square_at(const Vec2& p) const { return glm::floor((p - origin_) / step_); }
  Vec2 middle_of(const glm::ivec2& square) const { return origin_ + (Vec2(square) + 0.5) * step_; }
  bool has(const glm::ivec2& square) const {
    return square == glm::clamp(square, {0, 0}, count_ - 1);
  }
  std::size_t index_of(const glm::ivec2& square) const {
    return static_cast<std::size_t>(square.y) * count_.x + square.x;
  }

  /// Calls `visit(index, z)` for each square whose middle is under a triangle, or on its edge.
  template <typename Visit>
  void cover(const Vec3& a, const Vec3& b, const Vec3& c, const Visit& visit) const {
    const double twice_area = cross(Vec2(b - a), Vec2(c - a));
    if (std::abs(twice_area) < 1e-9) return;
    const Vec2 low = (Vec2(glm::min(a, glm::min(b, c))) - origin_) / step_ - 0.5;
    const Vec2 high = (Vec2(glm::max(a, glm::max(b, c))) - origin_) / step_ - 0.5;
    const glm::ivec2 first = glm::clamp(glm::ceil(low), Vec2(0), Vec2(count_));
    const glm::ivec2 last = glm::clamp(glm::floor(high), Vec2(-1), Vec2(count_ - 1));
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        const Vec2 p = middle_of({x, y}) - Vec2(a);
        const double of_b = cross(p, c - a) / twice_area;
        const double of_c = cross(b - a, p) / twice_area;
        if (of_b >= -1e-9 && of_c >= -1e-9 && of_b + of_c <= 1 + 1e-9)
          visit(index_of({x, y}), a.z + of_b * (b.z - a.z) + of_c * (c.z - a.z));
      }
    }
  }

  template <typename Visit>
  void cover(const Mesh& mesh, std::size_t triangle, const Visit& visit) const {
    const auto at = [&](int i) { return to_metres(mesh.corner(triangle, i).position); };
    cover(at(0), at(1), at(2), visit);
  }

 private:
  Vec2 origin_;
  Vec2 step_;
  glm::ivec2 count_;
};

}  // namespace sightline
