#include "server/levels/paint_map.h"

#include <algorithm>

#include "server/levels/vertex_clustering.h"

namespace sightline {
namespace {

Vec3 colour_of(Paint paint) {
  return {paint.red, paint.green, paint.blue};
}

}  // namespace

bool differs_plainly(Paint a, Paint b) {
  constexpr double kPlainDifference = 36;
  return glm::distance(colour_of(a), colour_of(b)) > kPlainDifference;
}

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
    if (!member.photograph.texels.empty()) lay(member.photograph, plan(member.bounds));
  }
}

void PaintMap::lay(const Image& photograph, const Rect& area) {
  const glm::ivec2 first = raster_.square_at(area.min + raster_.step() / 2.0);
  const glm::ivec2 last = raster_.square_at(area.max - raster_.step() / 2.0);
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      const Vec2 share = (raster_.middle_of({x, y}) - area.min) / area.size();
      const glm::ivec2 at =
          glm::clamp(glm::ivec2(Vec2{share.x, 1 - share.y} * Vec2(photograph.size)), {0, 0},
                     photograph.size - 1);
      if (raster_.has({x, y}))
        paints_[raster_.index_of({x, y})] =
            rounded_paint(Vec3(photograph.at(at.x, at.y)), Material::kPhoto);
    }
  }
}

PaintMap::Verdict PaintMap::judge(const Vec2& a, const Vec2& b, const Vec2& c) const {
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
  for (const auto& [paint, count] : counts) wrong += differs_plainly(paint, best) ? count : 0;
  return {best, std::abs(cross(b - a, c - a)) / 2 * wrong / total};
}

}  // namespace sightline
