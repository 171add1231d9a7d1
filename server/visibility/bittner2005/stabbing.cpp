#include "server/visibility/bittner2005/stabbing.h"

#include <algorithm>

#include "common/geometry/interval.h"

namespace sightline {

/// linear(u, s) + uu u² + us u s. It is linear in s, so its extremes lie on a polygon's boundary.
struct WallTop::Quadratic {
  HalfPlane linear;
  double uu = 0;
  double us = 0;

  double curvature(const Vec2& v) const { return (uu * v.x + us * v.y) * v.x; }
  double operator()(const Vec2& p) const { return linear(p) + curvature(p); }

  Interval range_over(const Funnel& funnel) const {
    Interval range{kInfinity, -kInfinity};
    const auto include = [&](double value) {
      range = {std::min(range.from, value), std::max(range.to, value)};
    };
    Vec2 from = funnel.corners().back();
    double at_from = (*this)(from);
    for (const Vec2& to : funnel.corners()) {
      const double at_to = (*this)(to);
      const double bend = curvature(to - from);
      const double start_slope = at_to - at_from - bend;
      include(at_to);
      if (start_slope * (start_slope + 2 * bend) < 0)
        include(at_from - start_slope * start_slope / (4 * bend));
      from = to;
      at_from = at_to;
    }
    return range;
  }

  /// A half plane that holds all of `funnel` where this is positive: its tangent plane at `p`,
  /// raised to lie above it. The gap shrinks with the square of the funnel's size.
  HalfPlane relaxed(const Funnel& funnel, const Vec2& p) const {
    const HalfPlane tangent{2 * uu * p.x + us * p.y, us * p.x, -curvature(p)};
    const double gap = Quadratic{-tangent, uu, us}.range_over(funnel).to;
    return {linear.a + tangent.a, linear.b + tangent.b, linear.c + tangent.c + gap};
  }
};

namespace {

using Quadratic = WallTop::Quadratic;

/// Branch and bound. `budget` limits the work where the conditions all but touch along a curve, and
/// a funnel that outlasts it counts as open.
std::optional<Vec2> satisfy(Funnel funnel, std::span<const Quadratic> conditions, int& budget) {
  for (int round = 0; round < 2; ++round) {
    const Vec2 p = funnel.middle();
    if (--budget < 0 ||
        std::ranges::all_of(conditions, [&](const Quadratic& q) { return q(p) > 0; }))
      return p;
    for (const Quadratic& condition : conditions) {
      funnel = funnel.clipped(condition.relaxed(funnel, funnel.middle()));
      if (funnel.empty()) return std::nullopt;
    }
  }
  const HalfPlane half{1, 0, -funnel.bounds().centre().x};
  for (const HalfPlane& side : {half, -half}) {
    const Funnel part = funnel.clipped(side);
    if (const auto line = part.empty() ? std::nullopt : satisfy(part, conditions, budget))
      return line;
  }
  return std::nullopt;
}

}  // namespace

std::optional<WallTop> WallTop::facing(Vec3 from, Vec3 to, double eye_length) {
  const Interval ahead = Interval{}.where_positive(from.x, to.x);
  if (ahead.empty()) return std::nullopt;
  const Vec3 d = (to - from) / glm::length(Vec2(to - from));
  WallTop wall;
  wall.offset_ = {-d.x, 0, from.y * d.x - from.x * d.y};
  if (!(wall.offset_({0, 0}) > 0 || wall.offset_({eye_length, 0}) > 0)) return std::nullopt;
  wall.closing_ = {0, d.x, -d.y};
  wall.height_ = {-d.z, from.z * d.x - d.z * from.x, d.z * from.y - from.z * d.y};

  // An end that is not cut stays exactly as it was, and so shares its line with the next wall.
  const Vec3 a = from.x < 0 ? glm::mix(from, to, ahead.from) * Vec3{0, 1, 1} : from;
  const Vec3 b = to.x < 0 ? glm::mix(from, to, ahead.to) * Vec3{0, 1, 1} : to;
  wall.lines_ = {HalfPlane{-1, -a.x, a.y}, HalfPlane{1, b.x, -b.y}};
  const Vec2 eye_end{0, eye_length};
  wall.nearest_ = std::max(segment_distance(a, b, Vec2(0), eye_end), 1e-7);
  const auto reach = [&](const Vec3& p) {
    return glm::length(Vec2{p.x, std::max(p.y, eye_length - p.y)});
  };
  wall.furthest_ = std::max(reach(a), reach(b));
  wall.low_ = std::min(a.z, b.z);
  wall.high_ = std::max(a.z, b.z);
  return wall;
}

Vec3 WallTop::point_on(const Vec2& line) const {
  const double x = offset_(line) / closing_(line);
  return {x, line.x + line.y * x, height_(line) / closing_(line)};
}

/// closing / offset is 1 / x. In the difference of two, the terms in u s cancel.
HalfPlane WallTop::nearer_than(const WallTop& other) const {
  return {closing_.c * other.offset_.a - other.closing_.c * offset_.a,
          closing_.b * other.offset_.c - other.closing_.b * offset_.c,
          closing_.c * other.offset_.c - other.closing_.c * offset_.c};
}

Quadratic WallTop::higher_than(const WallTop& other) const {
  // Along the line that meets a wall edge on, the true value is zero; it must not round to more.
  constexpr double kRounding = 1e-7;
  const HalfPlane& n = height_;
  const HalfPlane& m = other.height_;
  const HalfPlane& d = offset_;
  const HalfPlane& e = other.offset_;
  return {{n.a * e.c + n.c * e.a - m.a * d.c - m.c * d.a, n.b * e.c - m.b * d.c,
           n.c * e.c - m.c * d.c - kRounding},
          n.a * e.a - m.a * d.a,
          n.b * e.a - m.b * d.a};
}

bool WallTop::is_behind(const WallTop& occluder, const Funnel& funnel) const {
  if (least_slope() > occluder.greatest_slope()) return false;
  if (nearest_ < occluder.furthest_ &&
      funnel.side_of(nearer_than(occluder)) != Funnel::Side::kOutside)
    return false;
  return greatest_slope() <= occluder.least_slope() ||
         higher_than(occluder).range_over(funnel).to <= 0;
}

std::optional<Vec2> WallTop::stab(Funnel funnel, std::span<const WallTop* const> occluders) const {
  boost::container::small_vector<Quadratic, 8> conditions;
  for (std::size_t i = 0; i < occluders.size(); ++i) {
    const Quadratic higher = higher_than(*occluders[i]);
    if (higher.range_over(funnel).from > 0) continue;
    // Where the two walls cross, the target may be the nearer in a part of the funnel.
    Funnel in_front;
    Funnel behind;
    const Funnel::Side side = funnel.split(nearer_than(*occluders[i]), in_front, behind);
    if (side == Funnel::Side::kInside) continue;
    if (side == Funnel::Side::kBoth) {
      std::vector<const WallTop*> others(occluders.begin(), occluders.end());
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
      if (const auto line = stab(in_front, others)) return line;
      funnel = behind;
    }
    conditions.push_back(higher);
  }
  int budget = 2000;
  return satisfy(std::move(funnel), {conditions.data(), conditions.size()}, budget);
}

}  // namespace sightline
