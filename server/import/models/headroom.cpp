#include "server/import/models/headroom.h"

#include <numbers>
#include <numeric>

namespace sightline {
namespace {

constexpr float kSky = std::numeric_limits<float>::infinity();

/// A scan has no floor and its ground is rough, so all below this over the ground counts as filled.
constexpr double kKerbM = 0.8;

/// A range of heights in one cell.
struct Run {
  std::uint32_t cell;
  float low;
  float high;
};

/// The runs of air in each cell, from the ground up.
std::vector<Run> air_in(const Raster& raster, std::span<const Corners> triangles,
                        const Ground& ground) {
  std::vector<Run> surfaces;
  for (const Corners& triangle : triangles) {
    raster.for_each_cell(triangle, [&](std::uint32_t cell, double low, double high) {
      surfaces.push_back({cell, static_cast<float>(low - 0.002), static_cast<float>(high + 0.002)});
    });
  }
  std::ranges::sort(surfaces, {}, [](const Run& run) { return std::pair(run.cell, run.low); });
  std::vector<Run> air;
  auto surface = surfaces.begin();
  for (std::uint32_t cell = 0; cell < raster.cell_count(); ++cell) {
    const bool is_empty = surface == surfaces.end() || surface->cell != cell;
    float from =
        is_empty
            ? -kSky
            : static_cast<float>(ground.height_at(raster.corner_of(raster.cell_of(cell))) + kKerbM);
    const float bottom = from;
    for (; surface != surfaces.end() && surface->cell == cell; ++surface) {
      // A surface that rises from the very bottom has an empty run beneath it.
      const bool is_first = from == bottom && surface->high > bottom;
      if (is_first || surface->low > from)
        air.push_back({cell, from, std::max(from, surface->low)});
      from = std::max(from, surface->high);
    }
    air.push_back({cell, from, kSky});
  }
  return air;
}

/// Whether a level section through the surfaces hides every direction from `eye`.
bool is_closed_in(std::span<const std::array<Vec2, 2>> section, const Vec2& eye) {
  constexpr double kWidestGapM = 0.02;
  constexpr double kTurn = 2 * std::numbers::pi;
  std::vector<Vec2> arcs;
  for (const auto& [a, b] : section) {
    const Vec2 first = (cross(a - eye, b - eye) > 0 ? a : b) - eye;
    const Vec2 last = (cross(a - eye, b - eye) > 0 ? b : a) - eye;
    const double from = std::atan2(first.y, first.x) - kWidestGapM / 2 / glm::length(first);
    double to = std::atan2(last.y, last.x) + kWidestGapM / 2 / glm::length(last);
    if (to < from) to += kTurn;
    arcs.emplace_back(from, to);
    if (to > kTurn / 2) arcs.emplace_back(from - kTurn, to - kTurn);
  }
  std::ranges::sort(arcs, {}, [](const Vec2& arc) { return arc[0]; });
  double covered = -kTurn / 2;
  for (const Vec2& arc : arcs) {
    if (arc[0] <= covered) covered = std::max(covered, arc[1]);
  }
  return covered >= kTurn / 2;
}

}  // namespace

std::vector<float> enclosed_headroom(const Raster& raster, std::span<const Corners> triangles,
                                     const Ground& ground) {
  const std::vector<Run> air = air_in(raster, triangles, ground);
  std::vector<std::uint32_t> first(raster.cell_count() + 1);
  for (const Run& run : air) ++first[run.cell + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());

  std::vector<bool> is_reached(air.size());
  std::vector<std::uint32_t> pending;
  for (std::uint32_t i = 0; i < air.size(); ++i) {
    const glm::ivec2 cell = raster.cell_of(air[i].cell);
    is_reached[i] = air[i].high == kSky || !raster.has(cell - 1) || !raster.has(cell + 1);
    if (is_reached[i]) pending.push_back(i);
  }
  while (!pending.empty()) {
    const Run here = air[pending.back()];
    pending.pop_back();
    raster.for_each_neighbour(here.cell, [&](std::uint32_t cell) {
      for (std::uint32_t i = first[cell]; i < first[cell + 1]; ++i) {
        if (is_reached[i] || std::max(here.low, air[i].low) >= std::min(here.high, air[i].high))
          continue;
        is_reached[i] = true;
        pending.push_back(i);
      }
    });
  }

  std::vector<float> headroom(raster.cell_count(), -kSky);
  for (std::uint32_t cell = 0; cell < headroom.size(); ++cell) {
    const Run& lowest = air[first[cell]];
    if (!is_reached[first[cell]] && lowest.low < lowest.high) headroom[cell] = lowest.high;
  }
  return headroom;
}

double height_without_gaps(std::span<const Corners> triangles, std::span<const Vec3> viewpoints,
                           double bottom) {
  constexpr double kStepM = 0.5;
  const double top = std::ranges::max(viewpoints, {}, [](const Vec3& p) { return p.z; }).z;
  for (int step = 0; bottom + kKerbM + step * kStepM < top; ++step) {
    const double z = bottom + kKerbM + step * kStepM + 1e-4;  // Off the grid, so through no corner.
    std::vector<std::array<Vec2, 2>> section;
    for (const Corners& t : triangles) {
      std::array<Vec2, 2> cut{};
      std::size_t ends = 0;
      for (int i = 0; i < 3; ++i) {
        const Vec3& a = t[i];
        const Vec3& b = t[(i + 1) % 3];
        if ((a.z < z) != (b.z < z)) cut[ends++] = glm::mix(a, b, (z - a.z) / (b.z - a.z));
      }
      if (ends == 2) section.push_back(cut);
    }
    const auto sees_out = [&](const Vec3& p) { return p.z > z && !is_closed_in(section, p); };
    if (std::ranges::any_of(viewpoints, sees_out)) return z - kStepM;
  }
  return kInfinity;
}

}  // namespace sightline
