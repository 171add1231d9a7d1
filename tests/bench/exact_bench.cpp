#include "tests/bench/cities.h"
#include "tests/support/benchmark_cells.h"
#include "tests/support/slopes.h"

namespace sightline {
namespace {

/// Table 2 of Bittner et al., with Geneva for Vienna, a suburb for Atlanta and a grid for "City".
void bittner_table(benchmark::State& state) {
  const auto add = [&](const char* name, const Town& town, const std::vector<Viewcell>& places,
                       double perimeter, double height = 2) {
    std::vector<Viewcell> cells = resized(places, perimeter / 4, 10);
    for (Viewcell& cell : cells) cell.max.z = height;
    const Measured result = measure(town.scene(), cells, {Engine::kExact});
    report(state, fmt::format("{}, {} m round, {} m high", name, perimeter, height),
           {{"ms", result.ms}, {"buildings", result.buildings}});
  };
  const auto add_preset = [&](const char* name, std::initializer_list<double> perimeters) {
    const CityPlan plan = small_city(name, 8);
    const Town town(plan);
    for (const double perimeter : perimeters)
      add(name, town, street_cells(town.scene(), plan.streets, 10, 10), perimeter);
  };
  if (has_data(state)) {
    std::vector<Viewcell> places;
    for (const BenchmarkCell& entry : benchmark_cells()) places.push_back(entry.cell);
    for (const double perimeter : {36, 535}) add("Geneva", benchmark_town(), places, perimeter);
  }
  add_preset("suburb", {17, 44, 89, 177});
  add_preset("grid", {13, 569});

  Random random(1);
  const Town slanting(records_of(slanting_prisms(4000, 1000, random)));
  for (const double height : {2, 4})
    add("slanting", slanting, street_cells(slanting.scene(), {}, 10, 10), 36, height);
}
TABLE(bittner_table);

}  // namespace
}  // namespace sightline
