// What one client, or one other program, can do to the rest.
#include <nlohmann/json.hpp>

#include <thread>

#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/replicas.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

Command clients(const ServerProcess& server, int count, int duration_s, int seed) {
  return {"sightline-load", "run",
          server.address(), "--json",
          "--clients",      std::to_string(count),
          "--duration",     std::to_string(duration_s),
          "--seed",         std::to_string(seed)};
}

nlohmann::json result_of(Process& load) {
  return nlohmann::json::parse(load.wait().out);
}

/// Thirty walk, four fly at 3,000 m, and three groups of thirty arrive meanwhile.
void among_fliers(benchmark::State& state, const std::string& city, const std::string& scene) {
  for (const char* detail : {"auto", "full", "coarse"}) {
    ServerProcess server(scene, {"--metrics", "127.0.0.1:0"});
    Process walking(clients(server, 30, 30, 1));
    std::this_thread::sleep_for(4s);
    Process flying(clients(server, 4, 24, 2) +
                   Command{"--fly", "--altitude", "3000", "--detail", detail});
    double first_view_ms = 0;
    double without_view = 0;
    for (int group = 0; group < 3; ++group) {
      std::this_thread::sleep_for(1s);
      Process arriving(clients(server, 30, 6, 3 + group) + Command{"--detail", detail});
      const auto newcomers = result_of(arriving);
      first_view_ms = std::max(first_view_ms, newcomers["first_view_ms_max"].get<double>());
      without_view += newcomers["without_view"].get<double>() + newcomers["failed"].get<double>();
    }
    const auto fliers = result_of(flying);
    const double cpu_before = metric_of(server.out(), "process_cpu_seconds_total");
    std::this_thread::sleep_for(2s);
    const double cpu_after = metric_of(server.out(), "process_cpu_seconds_total");
    const auto walkers = result_of(walking);
    report(state, fmt::format("{}, --detail {}", city, detail),
           {{"newcomer_ms_max", first_view_ms},
            {"without_view", without_view},
            {"walker_lag_percent", 100 * walkers["lag_fraction"].get<double>()},
            {"walker_crossings", walkers["crossings"]},
            {"flier_first_view_ms", fliers["first_view_ms_p50"]},
            {"fliers_refused", fliers["failed"]},
            {"cores_after_they_left", (cpu_after - cpu_before) / 2},
            {"server_mb", server.stop().require_success().peak_memory_mb}});
  }
}

void fliers(benchmark::State& state) {
  const TempFolder folder;
  run({"sightline", "generate", "-o", folder / "town.city", "--area-km2", "160"}).require_success();
  among_fliers(state, "160 km2", folder / "town.city");
  if (has_data(state)) among_fliers(state, "Geneva", geneva_file());
}
TABLE(fliers);

/// Another program holds a read transaction all along, and edits are tried one after another.
void reader_and_edits(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const std::string scene = folder / "geneva.city";
  std::filesystem::copy_file(geneva_file(), scene);
  const std::string token = folder.write("token", "secret");
  const std::string victim = CityFile(scene).name(ObjectId{0});
  const sqlite::Database reader(scene, sqlite::Database::Access::kRead, scene);
  reader.execute("BEGIN; SELECT count(*) FROM objects");
  for (const char* speed : {"6", "50"}) {
    const ServerProcess server(scene, {"--admin-token-file", token});
    Process walking(clients(server, 100, 15, 1) + Command{"--speed", speed});
    std::this_thread::sleep_for(2s);
    int refused = 0;
    for (const Time end = Clock::now() + 12s; Clock::now() < end;)
      refused +=
          run({"sightline", "edit", server.address(), "--token-file", token, "remove", victim})
              .status;
    const auto walkers = result_of(walking);
    report(state, fmt::format("100 clients at {} km/h", speed),
           {{"edits_refused", refused},
            {"failed", walkers["failed"]},
            {"crossings", walkers["crossings"]},
            {"lag_events", walkers["lag_events"]},
            {"lag_percent", 100 * walkers["lag_fraction"].get<double>()}});
  }
}
TABLE(reader_and_edits);

}  // namespace
}  // namespace sightline
