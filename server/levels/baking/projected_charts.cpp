#include "server/levels/baking/projected_charts.h"

#include <numeric>
#include <unordered_map>

#include "common/texture/texture.h"
#include "server/levels/baking/packing.h"

namespace sightline {
namespace {

/// Texels round a chart, so that filtering does not reach the next.
constexpr int kChartMargin = 2;

struct GrownChart {
  Projector::Direction direction{0};
  std::vector<std::uint32_t> triangles;
  Vec3 area_vector{0};
  double area_m2 = 0;
  /// In texels from the origin.
  Rect extent;

  glm::ivec2 first_texel() const { return glm::ivec2(glm::floor(extent.min)) - kChartMargin; }
  glm::ivec2 size() const {
    return glm::min(glm::ivec2(glm::ceil(extent.max)) + kChartMargin - first_texel(),
                    kMaxTextureSide);
  }
};

class ChartGrower {
 public:
  explicit ChartGrower(const DenseMesh& dense)
      : dense_(dense),
        texel_m_(dense.texel_micrometres / 1e6),
        across_(dense.mesh.indices.size(), kNone),
        mark_of_(dense.mesh.triangle_count(), 0) {
    const std::vector<std::uint32_t>& indices = dense.mesh.indices;
    std::unordered_map<std::uint64_t, std::uint32_t> open;
    for (std::uint32_t edge = 0; edge < indices.size(); ++edge) {
      const std::uint64_t from = indices[edge];
      const std::uint64_t to = indices[edge % 3 == 2 ? edge - 2 : edge + 1];
      if (const auto twin = open.extract(to << 32 | from)) {
        across_[edge] = twin.mapped() / 3;
        across_[twin.mapped()] = edge / 3;
      } else {
        open.emplace(from << 32 | to, edge);
      }
    }
    for (std::size_t t = 0; t < mark_of_.size(); ++t) areas_.push_back(dense.mesh.area_vector(t));
  }

  /// From the largest triangles first. Each is grown twice: to find which way it faces, and to
  /// keep.
  std::vector<GrownChart> run() {
    std::vector<std::uint32_t> seeds(mark_of_.size());
    std::iota(seeds.begin(), seeds.end(), 0);
    std::ranges::stable_sort(seeds, std::greater{},
                             [&](std::uint32_t t) { return glm::length(areas_[t]); });
    std::vector<GrownChart> charts;
    for (const std::uint32_t seed : seeds) {
      if (mark_of_[seed] == kTaken) continue;
      const Vec3& own = areas_[seed];
      const Vec3 mean = grow(seed, Projector::direction_nearest(own), ++last_mark_).area_vector;
      const bool suits_seed = glm::dot(mean, own) > 0.7 * glm::length(mean) * glm::length(own);
      charts.push_back(grow(seed, Projector::direction_nearest(suits_seed ? mean : own), kTaken));
    }
    return charts;
  }

 private:
  static constexpr std::uint32_t kNone = ~0U;
  static constexpr std::uint32_t kTaken = ~0U;

  GrownChart grow(std::uint32_t seed, const Projector::Direction& direction, std::uint32_t mark) {
    const Projector projector(direction);
    GrownChart chart{direction};
    const auto take = [&](std::uint32_t t) {
      Rect extent = chart.extent;
      for (int i = 0; i < 3; ++i) {
        const Vec3 way = to_metres(dense_.mesh.corner(t, i).position - dense_.origin) / texel_m_;
        extent.add(Vec2{glm::dot(way, projector.right), glm::dot(way, projector.down)});
      }
      if (t != seed && std::max(extent.size().x, extent.size().y) > kMaxTextureSide / 2.0) return;
      mark_of_[t] = mark;
      chart.extent = extent;
      chart.triangles.push_back(t);
      chart.area_vector += areas_[t];
      chart.area_m2 += glm::length(areas_[t]);
    };
    take(seed);
    for (std::size_t done = 0; done < chart.triangles.size();) {
      for (const std::uint32_t t :
           std::span(across_).subspan(std::size_t{3} * chart.triangles[done++], 3)) {
        if (t != kNone && mark_of_[t] != kTaken && mark_of_[t] != mark && suits(t, projector))
          take(t);
      }
    }
    return chart;
  }

  /// Its texels are stretched by the slant. That hardly shows on one that has few.
  bool suits(std::uint32_t t, const Projector& projector) const {
    const double texels = glm::length(areas_[t]) / (texel_m_ * texel_m_);
    const double least_cosine = std::clamp(0.13 * std::sqrt(texels) - 0.15, -0.2, 0.6);
    return glm::dot(areas_[t], projector.out) >= least_cosine * glm::length(areas_[t]);
  }

  const DenseMesh& dense_;
  double texel_m_;
  std::vector<Vec3> areas_;
  /// For each edge, the triangle beyond it.
  std::vector<std::uint32_t> across_;
  std::vector<std::uint32_t> mark_of_;
  std::uint32_t last_mark_ = 0;
};

}  // namespace

int facing_kind_of(const Vec3& area_vector, double area_m2) {
  const Vec3 lean = glm::abs(area_vector);
  if (area_vector.z > 0.93 * area_m2) return 0;
  if (glm::length(Vec2(lean)) < 0.4 * area_m2) return kFacingKinds - 1;
  return lean.x >= lean.y ? (area_vector.x > 0 ? 1 : 2) : (area_vector.y > 0 ? 3 : 4);
}

void project_charts(DenseMesh& dense) {
  const std::vector<GrownChart> charts = ChartGrower(dense).run();
  std::array<std::vector<const GrownChart*>, kFacingKinds> pools;
  for (const GrownChart& chart : charts)
    pools[facing_kind_of(chart.area_vector, chart.area_m2)].push_back(&chart);
  dense.chart_of.resize(dense.mesh.triangle_count());
  for (std::vector<const GrownChart*>& pool : pools) {
    std::vector<glm::ivec2> sizes;
    double texels = 0;
    for (const GrownChart* chart : pool) {
      sizes.push_back(chart->size());
      texels += 1.0 * sizes.back().x * sizes.back().y;
    }
    if (&pool != &pools.back() && texels < kFewestTexelsOfASide) {
      pools.back().insert(pools.back().end(), pool.begin(), pool.end());
      continue;
    }
    if (pool.empty()) continue;
    const Packing packing = pack_rectangles(sizes, 2);
    for (std::size_t i = 0; i < pool.size(); ++i) {
      for (const std::uint32_t t : pool[i]->triangles)
        dense.chart_of[t] = static_cast<std::uint32_t>(dense.charts.size());
      dense.charts.push_back({DenseMesh::Chart::Kind::kProjected,
                              static_cast<std::uint8_t>(dense.sides.size()), pool[i]->direction,
                              packing.corners[i] - pool[i]->first_texel()});
    }
    dense.sides.push_back({packing.size});
  }
}

}  // namespace sightline
