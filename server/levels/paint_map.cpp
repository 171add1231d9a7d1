#include "server/levels/paint_map.h"

#include <algorithm>

namespace sightline {
namespace {

Vec3 colour_of(Paint paint) {
  return {paint.red, paint.green, paint.blue};
}

}  // namespace

PaintMap::PaintMap(const Rect& area, int squares_each_side, std::span<const Member> members)
    : raster_(area, glm::ivec2(squares_each_side)), paints_(raster_.size()) {
  std::vector<double> heights(raster_.size(), -kInfinity);
  for (const Member& member : members) {
    for (std::size_t t = 0; t < member.mesh.triangle_count(); ++t) {
      raster_.cover(member.mesh, t, [&](std::size_t square, double z) {
        if (z < heights[square]) return;
        heights[square] = z;
        paints_[square] = member.mesh.corner(t, 0).paint;
      });
    }
  }
}

PaintMap::Verdict PaintMap::judge(const Vec2& a, const Vec2& b, const Vec2& c) const {
  constexpr double kPlainDifference = 36;
  std::vector<std::pair<Paint, double>> counts;
  double total = 0;
  raster_.cover({a, 0}, {b, 0}, {c, 0}, [&](std::size_t i, double) {
    const auto known = std::ranges::find(counts, paints_[i], &std::pair<Paint, double>::first);
    ++(known != counts.end() ? *known : counts.emplace_back(paints_[i], 0)).second;
    ++total;
  });
  Vec3 mean{0};
  for (const auto& [paint, count] : counts) mean += colour_of(paint) * count / total;
  const Paint best = std::ranges::min(counts, {}, [&](const auto& entry) {
                       return glm::distance(colour_of(entry.first), mean);
                     }).first;
  double wrong = 0;
  for (const auto& [paint, count] : counts)
    wrong += glm::distance(colour_of(paint), colour_of(best)) > kPlainDifference ? count : 0;
  return {best, std::abs(cross(b - a, c - a)) / 2 * wrong / total};
}

}  // namespace sightline
