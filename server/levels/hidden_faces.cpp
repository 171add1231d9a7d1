#include "server/levels/hidden_faces.h"

#include <algorithm>

#include "server/levels/plan_raster.h"

namespace sightline {
namespace {

/// For each square of the lattice, how high it is solid from the ground up: to the highest roof,
/// unless anything there is seen from below, as a bridge or the crown of a tree is.
class SolidHeights {
 public:
  SolidHeights(const Mesh& mesh, const PlanRaster& raster)
      : raster_(raster), heights_(raster.size(), -kInfinity) {
    std::vector<bool> has_underside(raster.size());
    for (std::size_t t = 0; t < mesh.triangle_count(); ++t) {
      const bool is_roof = mesh.area_vector(t).z > 0 && !mesh.corner(t, 0).paint.is_two_sided();
      raster.cover(mesh, t, [&](std::size_t square, double z) {
        heights_[square] = std::max(heights_[square], z);
        has_underside[square] = has_underside[square] || !is_roof;
      });
    }
    for (std::size_t i = 0; i < heights_.size(); ++i) {
      if (has_underside[i]) heights_[i] = -kInfinity;
    }
  }

  /// In the nearest square whose middle is clearly on the outer side of a wall through `p`.
  double in_front_of(const Vec2& p, const Vec2& outward) const {
    const double step = raster_.step().x;
    for (const double reach : {0.1, 0.5, 0.9}) {
      const glm::ivec2 square = raster_.square_at(p + reach * step * outward);
      if (glm::dot(raster_.middle_of(square) - p, outward) > 0.05 * step)
        return raster_.has(square) ? heights_[raster_.index_of(square)] : -kInfinity;
    }
    return -kInfinity;
  }

 private:
  const PlanRaster& raster_;
  std::vector<double> heights_;
};

}  // namespace

Mesh without_hidden_walls(const Mesh& mesh, std::int64_t step_mm) {
  constexpr double kMostSquares = 4e6;
  const Rect area = plan(mesh.bounds());
  const double step = to_metres(step_mm);
  const Vec2 count = glm::round(area.size() / step);
  if (mesh.indices.empty() || count.x * count.y == 0 || count.x * count.y > kMostSquares)
    return mesh;
  const PlanRaster raster(area, count);
  const SolidHeights solid(mesh, raster);

  const auto is_hidden = [&](std::size_t t) {
    const Vec3 normal = mesh.area_vector(t);
    if (normal.z != 0 || normal == Vec3(0) || mesh.corner(t, 0).paint.is_two_sided()) return false;
    const Vec2 outward = glm::normalize(Vec2(normal));
    const std::array corners{to_metres(mesh.corner(t, 0).position),
                             to_metres(mesh.corner(t, 1).position),
                             to_metres(mesh.corner(t, 2).position)};
    const auto [from, to] = std::ranges::minmax(
        corners, [&](const Vec3& p, const Vec3& q) { return cross(outward, q - p) > 0; });
    const double top = std::max({corners[0].z, corners[1].z, corners[2].z});
    const int samples = static_cast<int>(std::ceil(glm::distance(Vec2(from), Vec2(to)) / step));
    for (int i = 0; i < samples; ++i) {
      if (solid.in_front_of(glm::mix(from, to, (i + 0.5) / samples), outward) < top - 1e-6)
        return false;
    }
    return true;
  };
  std::vector<std::uint32_t> kept;
  for (std::uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (!is_hidden(t)) kept.push_back(t);
  }
  return mesh.subset(kept);
}

}  // namespace sightline
