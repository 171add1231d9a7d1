#include "tests/bench/measure.h"

#include "common/error.h"
#include "server/routing/tours.h"

namespace sightline {

void report(benchmark::State& state, const std::string& row, const Figures& figures) {
  std::string line = fmt::format("  {:<32}", row);
  for (const auto& [name, value] : figures)
    line += fmt::format(
        std::abs(value) >= 1000 ? fmt::runtime(" {}={:.0f}") : fmt::runtime(" {}={:.4g}"), name,
        value);
  fmt::print("{}\n", line);
  std::fflush(stdout);
  state.SetLabel("(the rows above)");
}

double best_ms(const std::function<void()>& work, int runs) {
  double best = kInfinity;
  for (int run = 0; run < runs; ++run) {
    const Time start = Clock::now();
    work();
    best = std::min(best, milliseconds(Clock::now() - start));
  }
  return best;
}

Measured measure(const Scene& scene, const std::vector<Viewcell>& cells,
                 const EngineSettings& settings) {
  if (cells.empty()) throw Error("there is no cell to measure");
  Measured result;
  for (const Viewcell& cell : cells) {
    IdSet ids;
    result.ms += ratio(best_ms([&] { ids = compute_pvs(scene, cell, settings); }), cells.size());
    result.objects += ratio(ids.size(), cells.size());
    result.buildings += ratio(
        std::ranges::count(ids, ObjectKind::kBuilding, [&](ObjectId id) { return scene[id].kind; }),
        cells.size());
  }
  return result;
}

std::vector<Viewcell> resized(std::vector<Viewcell> cells, double side, std::size_t count) {
  cells.resize(std::min(count, cells.size()));
  for (Viewcell& cell : cells) {
    const Vec2 centre = cell.centre();
    cell = {{centre - side / 2, cell.min.z}, {centre + side / 2, cell.max.z}};
  }
  return cells;
}

std::vector<Viewcell> street_cells(const Scene& scene, const std::vector<Path>& streets,
                                   double side, int count) {
  const Tours tours(scene, streets, 0);
  std::vector<Viewcell> cells(count);
  for (int i = 0; i < count; ++i)
    cells[i] = ViewcellGrid(side, 0).cell_at(tours.walk(i + 1, 1).front());
  return cells;
}

}  // namespace sightline
