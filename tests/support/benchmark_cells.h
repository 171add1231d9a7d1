#pragma once

#include <nlohmann/json.hpp>

#include <sstream>

#include "common/geometry/viewcell_grid.h"
#include "tests/support/files.h"
#include "tests/support/town.h"

namespace sightline {

struct BenchmarkCell {
  Viewcell cell;
  /// The buildings that rays hit from it: a lower bound on what is visible.
  Names seen;
};

constexpr const char* kBenchmarkCellsFile = "geneva-benchmark-cells.jsonl";

/// Twenty of 25 m, then twenty of 100 m.
inline std::vector<BenchmarkCell> benchmark_cells() {
  std::vector<BenchmarkCell> cells;
  std::istringstream lines(read_file(data_path(kBenchmarkCellsFile)));
  for (std::string line; std::getline(lines, line);) {
    const auto json = nlohmann::json::parse(line);
    const auto n = json["cell"].get<std::array<double, 6>>();
    cells.push_back({{{n[0], n[1], n[2]}, {n[3], n[4], n[5]}}, json["seen"].get<Names>()});
  }
  return cells;
}

}  // namespace sightline
