#include "tests/bench/cities.h"

#include <spdlog/spdlog.h>
#include <nlohmann/json.hpp>

#include "server/import/read/read_city.h"

namespace sightline {
namespace {

const bool kIsQuiet = (spdlog::set_level(spdlog::level::warn), true);

CityPlan read_data(const std::string& name, const std::string& crs) {
  const std::filesystem::path path = data_path(name);
  return read_city({&path, 1}, {crs});
}

}  // namespace

bool has_data(benchmark::State& state) {
  if (std::filesystem::exists(data_path("geneva.osm.pbf"))) return true;
  state.SkipWithError("skipped: the Geneva data is absent; set SIGHTLINE_DATA to its folder");
  return false;
}

const Town& benchmark_town() {
  static const Town town(read_data("geneva-benchmark.geojson", "local"));
  return town;
}

nlohmann::json view(const ServerProcess& server, const Command& flags) {
  return run(Command{"sightline-client", server.address(), "--headless", "--json"} + flags).json();
}

const std::string& geneva_file() {
  static const TempFolder folder;
  static const std::string path =
      write_city(read_data("geneva.osm.pbf", ""), folder / "geneva.city");
  return path;
}

}  // namespace sightline
