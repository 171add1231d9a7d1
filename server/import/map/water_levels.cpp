#include "server/import/map/water_levels.h"

#include <algorithm>

#include "common/statistics.h"
#include "server/import/models/raster.h"
#include "server/import/region.h"

namespace sightline {
namespace {

using Kind = WaterBody::Kind;

/// The corners, in order, of each square of the lattice that the water touches.
std::vector<std::uint32_t> samples_under(const Region& water, const Terrain& terrain) {
  Raster squares(terrain.extent(), terrain.spacing, kInfinity);
  squares.size = terrain.count - 1;
  std::vector<std::uint32_t> samples;
  for (const auto& [a, b, c] : water.triangles()) {
    squares.for_each_cell({{{a, 0}, {b, 0}, {c, 0}}}, [&](std::uint32_t index, double, double) {
      const std::uint32_t first = index + squares.cell_of(index).y;
      samples.insert(samples.end(),
                     {first, first + 1, first + terrain.count.x, first + terrain.count.x + 1});
    });
  }
  std::ranges::sort(samples);
  samples.erase(std::unique(samples.begin(), samples.end()), samples.end());
  return samples;
}

/// Low on its shore: a coarse raster mixes the banks into that, and its middle may show the bed.
double level_of(const WaterBody& water, const Region& known, const Terrain& terrain) {
  std::vector<double> heights;
  for (const Polygon& area : known.polygons()) {
    for_each_edge(area, [&](const Vec2& a, const Vec2& b) {
      const int steps = 1 + static_cast<int>(glm::distance(a, b) / terrain.spacing);
      for (int i = 0; i < steps; ++i)
        heights.push_back(terrain.height_at(glm::mix(a, b, ratio(i, steps))));
    });
  }
  const double level = percentile(std::move(heights), 25);
  constexpr double kTideM = 10;  // Further from zero, the raster has another datum.
  return water.kind == Kind::kSea && std::abs(level) < kTideM ? 0 : level;
}

/// The squares outside `mapped` that are too high to be under water at `level`.
Region high_ground(const Terrain& terrain, const Rect& mapped, double level) {
  constexpr double kRasterErrorM = 6;
  std::vector<Region> runs;
  for (int y = 0; y + 1 < terrain.count.y; ++y) {
    const auto is_high = [&](int x) {
      const Vec3 p = terrain.sample(x, y);
      return p.z > level + kRasterErrorM && !mapped.grown(terrain.spacing).contains(p);
    };
    for (int x = 0; x + 1 < terrain.count.x; ++x) {
      const int first = x;
      while (x + 1 < terrain.count.x && is_high(x)) ++x;
      if (x > first)
        runs.emplace_back(
            Polygon{corners_of({terrain.sample(first, y), terrain.sample(x, y + 1)})});
    }
  }
  return Region::union_of(std::move(runs));
}

/// The lowest heights spread across to both banks, and then diffuse: which evens them out at once
/// across a river, and hardly at all along it.
void even_out(const std::vector<std::uint32_t>& samples, Terrain& terrain) {
  std::vector<std::array<std::size_t, 4>> neighbours;
  std::vector<double> heights;
  for (const std::uint32_t sample : samples) {
    const auto place_of = [&](std::uint32_t other) -> std::size_t {
      const auto found = std::ranges::lower_bound(samples, other);
      return found != samples.end() && *found == other ? found - samples.begin() : heights.size();
    };
    neighbours.push_back({place_of(sample - 1), place_of(sample + 1),
                          place_of(sample - terrain.count.x), place_of(sample + terrain.count.x)});
    heights.push_back(terrain.heights_mm[sample]);
  }
  const auto repeat = [&](double times, const auto& mix) {
    std::vector<double> next(heights.size());
    for (int pass = 0; pass < times; ++pass, heights.swap(next)) {
      for (std::size_t i = 0; i < heights.size(); ++i) {
        const auto [a, b, c, d] = neighbours[i];
        next[i] = mix({heights[i], heights[a], heights[b], heights[c], heights[d]});
      }
    }
  };
  using Five = std::array<double, 5>;
  const double reach = std::max(40 / terrain.spacing, 2.0);
  repeat(reach, [](const Five& five) { return std::ranges::min(five); });
  repeat(std::min(10 * reach * reach, ratio(1e8, heights.size())),
         [](const Five& five) { return std::accumulate(five.begin(), five.end(), 0.0) / 5; });
  for (std::size_t i = 0; i < samples.size(); ++i)
    terrain.heights_mm[samples[i]] = static_cast<std::int32_t>(std::lround(heights[i]));
}

}  // namespace

void level_waters(std::vector<WaterBody>& waters, Terrain& terrain) {
  // Where two share a square, the later has its way.
  std::ranges::stable_sort(waters, {}, [](const WaterBody& water) {
    double area = 0;
    for (const Polygon& polygon : water.areas) area += signed_area(polygon.front());
    return std::pair(water.kind, area);
  });
  const Terrain surveyed = terrain;
  const Region all({corners_of(terrain.extent())});
  for (WaterBody& water : waters) {
    Region region = Region::covered_by(water.areas).intersection(all);
    const Region known = region.intersection(
        Region({corners_of(water.mapped.empty() ? terrain.extent() : water.mapped)}));
    const double level = level_of(water, known, surveyed);
    if (!water.mapped.empty()) {
      const bool goes_on = water.kind != Kind::kRiver && known.area() > 0;
      region = goes_on ? region.minus(high_ground(surveyed, water.mapped, level))
                       : region.intersection(known);
    }
    water.areas = region.polygons();
    const std::vector<std::uint32_t> samples = samples_under(region, terrain);
    if (water.kind == Kind::kRiver) {
      even_out(samples, terrain);
      continue;
    }
    for (const std::uint32_t sample : samples)
      terrain.heights_mm[sample] = static_cast<std::int32_t>(to_grid(level));
  }
}

}  // namespace sightline
