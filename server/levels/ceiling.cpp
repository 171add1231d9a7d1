#include "server/levels/ceiling.h"

#include <algorithm>
#include <numeric>

namespace sightline {
namespace {

constexpr float kNoHeight = -std::numeric_limits<float>::infinity();

Rect area_about(std::span<const Mesh> objects, double step_m) {
  Rect area;
  for (const Mesh& object : objects) area.add(plan(object.bounds()));
  return {(glm::floor(area.min / step_m) - 2.0) * step_m,
          (glm::ceil(area.max / step_m) + 2.0) * step_m};
}

}  // namespace

Ceiling::Ceiling(std::span<const Mesh> objects, double step_m)
    : Ceiling(area_about(objects, step_m), step_m) {}

Ceiling::Ceiling(const Rect& area, double step_m)
    : count_(glm::round(area.size() / step_m)),
      raster_(area, count_),
      heights_(raster_.size(), kNoHeight) {}

float Ceiling::at(const glm::ivec2& square, std::span<const float> heights) const {
  return raster_.has(square) ? heights[raster_.index_of(square)] : kNoHeight;
}

void Ceiling::raise(const Mesh& mesh) {
  for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
    raster_.cover(mesh, t, [&](std::size_t square, double z) {
      heights_[square] = std::max(heights_[square], static_cast<float>(z));
    });
  }
}

void Ceiling::fill_shadows(double slope) {
  constexpr int kReach = 3;  // It gives 32 directions.
  std::vector<float> least(heights_.size(), -kNoHeight);
  std::vector<float> shadow;
  const auto cast = [&](const glm::ivec2& way) {
    const auto drop = static_cast<float>(slope * glm::length(Vec2(way) * raster_.step()));
    const glm::ivec2 first = glm::max(way, 0);
    const glm::ivec2 size = count_ - glm::abs(way);
    const std::ptrdiff_t back = std::ptrdiff_t{way.y} * count_.x + way.x;
    shadow = heights_;
    for (int j = 0; j < size.y; ++j) {
      float* row = &shadow[raster_.index_of(first + glm::ivec2{0, way.y < 0 ? size.y - 1 - j : j})];
      for (int i = 0; i < size.x; ++i) {
        float* own = row + (back < 0 ? size.x - 1 - i : i);
        *own = std::max(*own, own[-back] - drop);
      }
    }
    for (std::size_t i = 0; i < least.size(); ++i) least[i] = std::min(least[i], shadow[i]);
  };
  for (int y = -kReach; y <= kReach; ++y) {
    for (int x = -kReach; x <= kReach; ++x) {
      if (std::gcd(x, y) == 1) cast({x, y});
    }
  }
  heights_ = std::move(least);
}

/// Each square gets a choice of its own height and those of its two neighbours that `way`.
template <typename Choose>
void Ceiling::spread(const glm::ivec2& way, const Choose& choose) {
  const std::vector<float> before = heights_;
  for (glm::ivec2 p{0}; p.y < count_.y; ++p.y) {
    for (p.x = 0; p.x < count_.x; ++p.x)
      heights_[raster_.index_of(p)] =
          choose(at(p, before), choose(at(p - way, before), at(p + way, before)));
  }
}

void Ceiling::widen() {
  spread({1, 0}, std::ranges::max);
  spread({0, 1}, std::ranges::max);
}

/// By straight lines across it, which also join a row of trees.
void Ceiling::close_gaps(double width_m) {
  const std::vector<float> open = heights_;
  std::vector<float> closed = open;
  for (const glm::ivec2& way : {glm::ivec2{1, 0}, {1, 1}, {0, 1}, {-1, 1}}) {
    const auto steps = std::lround(width_m / 2 / glm::length(Vec2(way) * raster_.step()));
    heights_ = open;
    for (int i = 0; i < steps; ++i) spread(way, std::ranges::max);
    for (int i = 0; i < steps; ++i) spread(way, std::ranges::min);
    std::ranges::transform(closed, heights_, closed.begin(), std::ranges::max);
  }
  heights_ = std::move(closed);
}

bool Ceiling::is_above(const Ring& convex, double z) const {
  const Rect bounds = bounds_of(convex);
  const Vec2 half = raster_.step() / 2.0;
  for (int y = raster_.square_at(bounds.min + half).y; y < raster_.square_at(bounds.max + half).y;
       ++y) {
    const double across = raster_.middle_of({0, y}).y;
    Rect row;
    for_each_edge(convex, [&](const Vec2& a, const Vec2& b) {
      if ((a.y < across) != (b.y < across)) row.add(glm::mix(a, b, (across - a.y) / (b.y - a.y)));
    });
    if (row.empty()) continue;
    const int end = raster_.square_at(row.max + half).x;
    for (int x = raster_.square_at(row.min + half).x; x < end; ++x) {
      if (at({x, y}, heights_) < z) return false;
    }
  }
  return true;
}

}  // namespace sightline
