// The cities that the benchmarks run on, each built once.
#pragma once

#include "tests/bench/measure.h"
#include "tests/support/process.h"
#include "tests/support/town.h"

namespace sightline {

/// False, after telling `state` why, if the real city data is absent.
bool has_data(benchmark::State& state);

/// The plain prisms that the benchmark cells were computed for.
const Town& benchmark_town();

/// The path of Geneva, imported with facades.
const std::string& geneva_file();

/// The summary of a run of the viewer with no display.
nlohmann::json view(const ServerProcess& server, const Command& flags);

}  // namespace sightline
