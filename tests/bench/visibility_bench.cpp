// The engines side by side, on one core, over the benchmark cells. Buildings alone are counted.
#include <hwy/targets.h>

#include "common/parallel.h"
#include "server/visibility/engine.h"
#include "tests/bench/cities.h"
#include "tests/support/benchmark_cells.h"

namespace sightline {
namespace {

std::vector<Viewcell> cells_of_size(std::int64_t size) {
  std::vector<Viewcell> cells;
  for (const BenchmarkCell& entry : benchmark_cells()) {
    if (std::lround(entry.cell.size().x) == size) cells.push_back(entry.cell);
  }
  return cells;
}

void engines(benchmark::State& state) {
  if (!has_data(state)) return;
  const Scene& scene = benchmark_town().scene();
  const std::vector<Viewcell> cells = cells_of_size(state.range(0));
  double seen = 0;
  for (const BenchmarkCell& entry : benchmark_cells()) {
    if (std::lround(entry.cell.size().x) == state.range(0))
      seen += ratio(entry.seen.size(), cells.size());
  }
  const Measured exact = measure(scene, cells, {Engine::kExact});
  const Measured koltun = measure(scene, cells, {Engine::kKoltun});
  const auto add = [&](const std::string& name, const Measured& result) {
    report(state, name,
           {{"ms", result.ms},
            {"buildings", result.buildings},
            {"over_seen", result.buildings / seen},
            {"over_exact", result.buildings / exact.buildings},
            {"times_faster_than_koltun", koltun.ms / result.ms}});
  };
  add("exact", exact);
  add("koltun", koltun);
  for (const int resolution : {64, 128, 512})
    add(fmt::format("dual-ray at {}", resolution),
        measure(scene, cells, {Engine::kDualRay, resolution}));
}
TABLE(engines)->Arg(25)->Arg(100)->ArgName("cell_m");

void simd_and_threads(benchmark::State& state) {
  if (!has_data(state)) return;
  const Scene& scene = benchmark_town().scene();
  const std::vector<Viewcell> cells = cells_of_size(100);
  const Measured best = measure(scene, cells, {});
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Measured result = measure(scene, cells, {});
    report(state, hwy::TargetName(target),
           {{"ms", result.ms},
            {"times_slower", result.ms / best.ms},
            {"buildings", result.buildings}});
  }
  hwy::SetSupportedTargetsForTest(0);

  const auto per_second = [&](unsigned threads) {
    constexpr std::size_t kQueries = 400;
    return 1000 * kQueries / best_ms([&] {
             parallel_for(kQueries, threads, [&](std::size_t i) {
               benchmark::DoNotOptimize(compute_pvs(scene, cells[i % cells.size()]));
             });
           });
  };
  const double one = per_second(1);
  const double two = per_second(2);
  report(state, "threads", {{"one_per_s", one}, {"two_per_s", two}, {"ratio", two / one}});
}
TABLE(simd_and_threads);

/// Table 1 of Koltun et al. Their overestimation is the share of what the exact planar test hides
/// that the bitmap does not.
void koltun_table(benchmark::State& state) {
  if (!has_data(state)) return;
  const Scene& scene = benchmark_town().scene();
  const std::vector<Viewcell> cells =
      resized(cells_of_size(100), static_cast<double>(state.range(0)), 6);
  const double all = static_cast<double>(
      std::ranges::count(scene.objects(), ObjectKind::kBuilding, &Object::kind));
  const Measured planar = measure(scene, cells, {Engine::kPlanar});
  report(state, "planar", {{"ms", planar.ms}, {"buildings", planar.buildings}});
  for (const auto& [name, engine] :
       {std::pair{"koltun", Engine::kKoltun}, {"dual-ray", Engine::kDualRay}}) {
    for (const int resolution : {16, 32, 64, 128, 256}) {
      const Measured result = measure(scene, cells, {engine, resolution});
      report(state, fmt::format("{} at {}", name, resolution),
             {{"ms", result.ms},
              {"overestimation_percent",
               100 * (result.buildings - planar.buildings) / (all - planar.buildings)},
              {"object_ratio", result.buildings / planar.buildings}});
    }
  }
}
TABLE(koltun_table)->Arg(50)->Arg(100)->Arg(300)->ArgName("cell_m");

}  // namespace
}  // namespace sightline
