#include "server/import/mesh/roof_mesh.h"

#include <algorithm>

#include "common/geometry/convex.h"
#include "common/geometry/interval.h"
#include "server/import/region.h"

namespace sightline {
namespace {

/// A roof's outline from the eaves up: each point is a share of the way in, and of the height.
using Profile = std::vector<Vec2>;

Profile profile_of(RoofShape shape) {
  switch (shape) {
    case RoofShape::kGambrel:
    case RoofShape::kMansard:
      return {{0, 0}, {0.3, 0.7}, {1, 1}};
    case RoofShape::kRound:
    case RoofShape::kDome:
      return {{0, 0}, {0.05, 0.31}, {0.19, 0.59}, {0.41, 0.81}, {0.69, 0.95}, {1, 1}};
    case RoofShape::kOnion:
      return {{0, 0}, {0.02, 0.2}, {0.2, 0.42}, {0.65, 0.6}, {0.9, 0.78}, {1, 1}};
    default:
      return {{0, 0}, {1, 1}};
  }
}

/// A share of the roof's height.
struct Slope {
  Vec2 gradient;
  double at_centre;

  double operator()(const Vec2& from_centre) const {
    return at_centre + glm::dot(gradient, from_centre);
  }
};

/// The roof is the lowest of these at each point.
std::vector<Slope> slopes_of(const Roof& roof, const RoofFrame& frame, const Ring& outline) {
  Vec2 along = roof.is_across ? left_of(frame.along) : frame.along;
  if (roof.downhill) along = left_of(*roof.downhill);
  const auto extent = [&](const Vec2& direction) {
    double most = 0;
    for (const Vec2& p : outline) most = std::max(most, glm::dot(direction, p - frame.centre));
    return most;
  };
  std::vector<Slope> slopes;
  const auto rise_from = [&](const Vec2& outward, double run, double start = 0) {
    const Profile profile = profile_of(roof.shape);
    for (std::size_t i = 1; i < profile.size(); ++i) {
      const double steepness =
          (profile[i].y - profile[i - 1].y) / (profile[i].x - profile[i - 1].x);
      slopes.push_back({-outward * steepness / run,
                        start + profile[i].y + steepness * (extent(outward) / run - profile[i].x)});
    }
  };
  const Vec2 across = -left_of(along);
  const double width = extent(across) + extent(-across);
  if (roof.shape == RoofShape::kSkillion) {
    rise_from(across, width);
    return slopes;
  }
  for (const double side : {-1, 1}) {
    rise_from(side * across, width / 2);
    if (roof.shape == RoofShape::kGabled || roof.shape == RoofShape::kGambrel ||
        roof.shape == RoofShape::kRound)
      continue;
    rise_from(side * along, std::min(width, extent(along) + extent(-along)) / 2,
              roof.shape == RoofShape::kHalfHipped ? 0.6 : 0);
  }
  return slopes;
}

void add_slopes(MeshBuilder& mesh, const Polygon& footprint, double eaves_z, const Roof& roof,
                Paint tiles, Paint gables) {
  const RoofFrame frame(footprint.front());
  const std::vector<Slope> slopes = slopes_of(roof, frame, footprint.front());
  const std::vector<Triangle> triangles = triangulate(footprint);
  for (const Slope& slope : slopes) {
    const auto raise = [&](const Vec2& p) {
      return Vec3(p, eaves_z + roof.rise * std::clamp(slope(p - frame.centre), 0.0, 1.0));
    };
    const auto lead = [&](const Slope& other, const Vec2& p) {
      return other(p - frame.centre) - slope(p - frame.centre);
    };
    for (const Triangle& triangle : triangles) {
      Ring face(triangle.begin(), triangle.end());
      for (const Slope& other : slopes) {
        const Vec2 gradient = other.gradient - slope.gradient;
        if (gradient == Vec2(0)) continue;
        const Vec2 level =
            frame.centre - gradient * (lead(other, frame.centre) / glm::dot(gradient, gradient));
        face = keep_left(face, {level, -left_of(glm::normalize(gradient))});
      }
      for (std::size_t i = 2; i < face.size(); ++i)
        mesh.face({raise(face[0]), raise(face[i - 1]), raise(face[i])}, tiles);
    }
    for_each_edge(footprint, [&](const Vec2& a, const Vec2& b) {
      Interval part;
      for (const Slope& other : slopes) part = part.where_positive(lead(other, a), lead(other, b));
      const Vec2 from = glm::mix(a, b, part.from);
      const Vec2 to = glm::mix(a, b, part.to);
      if (!part.empty())
        mesh.face({{from, eaves_z}, {to, eaves_z}, raise(to), raise(from)}, gables);
    });
  }
}

}  // namespace

RoofFrame::RoofFrame(const Ring& ring) {
  const Ring hull = convex_hull(ring);
  double least_area = kInfinity;
  for_each_edge(hull, [&](const Vec2& a, const Vec2& b) {
    const Vec2 side = glm::normalize(b - a);
    Rect extent;
    for (const Vec2& p : hull) extent.add(Vec2{glm::dot(side, p - a), cross(side, p - a)});
    const Vec2 half = extent.size() / 2.0;
    if (half.x * half.y >= least_area) return;
    least_area = half.x * half.y;
    centre = a + extent.centre().x * side + extent.centre().y * left_of(side);
    along = half.x >= half.y ? side : left_of(side);
    half_size = {std::max(half.x, half.y), std::min(half.x, half.y)};
  });
}

void add_roof(MeshBuilder& mesh, const Polygon& footprint, double eaves_z, const Roof& roof,
              Paint tiles, Paint gables) {
  const Ring& ring = footprint.front();
  const Vec2 apex = RoofFrame(ring).centre;
  bool has_apex =
      footprint.size() == 1 && (roof.shape == RoofShape::kPyramidal ||
                                roof.shape == RoofShape::kDome || roof.shape == RoofShape::kOnion);
  for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
    has_apex = has_apex && cross(b - a, apex - a) > 0;
  });
  if (!has_apex) {
    Roof plain = roof;
    if (roof.shape == RoofShape::kOnion) plain.shape = RoofShape::kDome;
    return add_slopes(mesh, footprint, eaves_z, plain, tiles, gables);
  }
  const Profile profile = profile_of(roof.shape);
  const auto at = [&](const Vec2& corner, std::size_t level) {
    return Vec3(glm::mix(corner, apex, profile[level].x), eaves_z + roof.rise * profile[level].y);
  };
  for (std::size_t i = 1; i < profile.size(); ++i) {
    for_each_edge(ring, [&](const Vec2& a, const Vec2& b) {
      mesh.face({at(a, i - 1), at(b, i - 1), at(b, i), at(a, i)}, tiles);
    });
  }
}

}  // namespace sightline
