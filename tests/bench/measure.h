// Most benchmarks here compare several things in one run, and print a line for each.
#pragma once

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <functional>

#include "common/statistics.h"
#include "server/visibility/engine.h"

/// Registers a function that runs once, and calls report().
#define TABLE(function)                                       \
  void function##_once(benchmark::State& state) {             \
    for ([[maybe_unused]] auto once : state) function(state); \
  }                                                           \
  BENCHMARK(function##_once)->Name(#function)->Iterations(1)->Unit(benchmark::kSecond)

namespace sightline {

using Figures = std::vector<std::pair<std::string, double>>;

/// Prints one row of a table, above the line of its benchmark.
void report(benchmark::State& state, const std::string& row, const Figures& figures);

/// The least of a few runs, for other work on the machine only ever adds time.
double best_ms(const std::function<void()>& work, int runs = 3);

/// Means over some cells. Every engine gets the best of three runs on each.
struct Measured {
  double ms = 0;
  double objects = 0;
  double buildings = 0;
};
Measured measure(const Scene& scene, const std::vector<Viewcell>& cells,
                 const EngineSettings& settings);

/// The first `count` cells, with the same centres and another side.
std::vector<Viewcell> resized(std::vector<Viewcell> cells, double side, std::size_t count);

/// Cells at the starts of seeded tours.
std::vector<Viewcell> street_cells(const Scene& scene, const std::vector<Path>& streets,
                                   double side, int count);

}  // namespace sightline
