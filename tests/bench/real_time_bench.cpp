// What one visitor gets, with default settings and in real time.
#include <nlohmann/json.hpp>

#include <list>

#include "tests/bench/cities.h"
#include "tests/support/replicas.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

Command viewer_of(const ServerProcess& server) {
  return {"sightline-client", server.address(), "--headless", "--json"};
}

/// 500 m at 6 km/h. The three walks are made at once, so the machine is busy.
void real_time_walks(benchmark::State& state) {
  if (!has_data(state)) return;
  const ServerProcess server(geneva_file());
  const auto tour = [](std::int64_t seed) {
    return Command{"--tour", "--seed", std::to_string(seed), "--speed", "6"};
  };
  std::list<Process> walks;
  for (int i = 0; i < 3; ++i)
    walks.emplace_back(viewer_of(server) + tour(state.range(0) + i) + Command{"--link", "4g"});
  std::this_thread::sleep_for(300s);
  std::vector<nlohmann::json> results;
  for (Process& walk : walks) results.push_back(walk.stop().json());
  for (std::int64_t seed = state.range(0); const nlohmann::json& result : results) {
    const double bytes = result["bytes_received"];
    const double stepped =
        view(server, tour(seed) + Command{"--step", "3", "--frames", "101"})["bytes_received"];
    report(state, fmt::format("seed {}", seed++),
           {{"kb", bytes / 1000},
            {"times_stepped", bytes / stepped},
            {"lag_events", result["lag_events"]},
            {"instant_fraction", result["instant_fraction"]}});
  }
}
TABLE(real_time_walks)->Arg(101)->Arg(201)->ArgName("first_seed");

/// How much more the viewer takes in 90 s of flight than for one plain frame of a street.
void flight_memory(benchmark::State& state) {
  const TempFolder folder;
  run({"sightline", "generate", "--area-km2", "4", "--detail", "textured", "-o", folder / "a.city"})
      .require_success();
  const ServerProcess server(folder / "a.city");
  const double bare =
      run(viewer_of(server) + Command{"--detail", "coarse", "--no-textures", "--frames", "1"})
          .require_success()
          .peak_memory_mb;
  for (const int budget : {128, 512}) {
    Process flier(viewer_of(server) + Command{"--tour", "--fly", "--speed", "180", "--cache-mb",
                                              std::to_string(budget)});
    std::this_thread::sleep_for(90s);
    const Outcome outcome = flier.stop();
    report(state, fmt::format("--cache-mb {}", budget),
           {{"bare_mb", bare},
            {"held_mb", outcome.json()["memory_mb_peak"]},
            {"growth_over_budget", (outcome.peak_memory_mb - bare) / budget}});
  }
}
TABLE(flight_memory);

double seconds_to_answer(const ServerProcess& server, const Question& question) {
  Visitor visitor({.server = Address::parse(server.address())},
                  {.detail_tolerance_radians = kPixelRadians});
  visitor.look_from(visitor.await<Welcome>().start);
  const Time start = Clock::now();
  visitor.client.ask(question, [](const Answer&) {});
  const Answer answer = visitor.await<Answer>();
  if (!answer.error.empty()) throw Error("{}", answer.error);
  return seconds(Clock::now() - start);
}

/// A new server each time: while the walkers are joining it, and when they have all come.
void beside_walkers(benchmark::State& state) {
  if (!has_data(state)) return;
  for (const auto wait : {1s, 10s}) {
    Figures figures;
    const auto time = [&](const char* name, const auto& seconds_on) {
      const ServerProcess server(geneva_file());
      const Process walking(
          {"sightline-load", "run", server.address(), "--clients", "100", "--duration", "60"});
      std::this_thread::sleep_for(wait);
      figures.emplace_back(name, seconds_on(server));
    };
    time("search_s", [](const ServerProcess& server) {
      return seconds_to_answer(server, {.topic = Topic::kSearch, .text = "rue du rhone"});
    });
    time("map_s",
         [](const ServerProcess& server) { return seconds_to_answer(server, {Topic::kMap}); });
    time("flier_s", [](const ServerProcess& server) {
      const nlohmann::json flier =
          view(server, {"--fly", "--tour", "--seed", "2", "--frames", "1"});
      return flier["first_view_ms"].get<double>() / 1000;
    });
    report(state, fmt::format("after {} s", wait.count()), figures);
  }
}
TABLE(beside_walkers);

}  // namespace
}  // namespace sightline
