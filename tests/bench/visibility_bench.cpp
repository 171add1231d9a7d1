#include "common/clock.h"
#include "common/statistics.h"
#include "server/visibility/engine.h"
#include "tests/bench/cities.h"
#include "tests/support/benchmark_cells.h"

namespace sightline {
namespace {

/// Means over the twenty benchmark cells of one size, counting buildings only.
void pvs(benchmark::State& state) {
  if (!has_data(state)) return;
  const Town& town = benchmark_town();
  std::vector<BenchmarkCell> cells = benchmark_cells();
  std::erase_if(cells, [&](const BenchmarkCell& c) {
    return std::lround(c.cell.size().x) != state.range(0);
  });
  std::vector<IdSet> sets(cells.size());
  for ([[maybe_unused]] auto iteration : state) {
    const Time start = Clock::now();
    for (std::size_t i = 0; i < cells.size(); ++i) {
      sets[i] = compute_pvs(town.scene(), cells[i].cell,
                            {.resolution = static_cast<int>(state.range(1))});
    }
    state.SetIterationTime(ratio(seconds(Clock::now() - start), cells.size()));
  }
  std::size_t buildings = 0;
  std::size_t seen = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    buildings += std::ranges::count(sets[i], ObjectKind::kBuilding,
                                    [&](ObjectId id) { return town.scene()[id].kind; });
    seen += cells[i].seen.size();
  }
  state.counters["buildings"] = ratio(buildings, cells.size());
  state.counters["over_seen"] = ratio(buildings, seen);
}
BENCHMARK(pvs)
    ->ArgsProduct({{25, 100}, {32, 128}})
    ->ArgNames({"cell_m", "resolution"})
    ->UseManualTime()
    ->Iterations(2)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sightline
