// Geneva with facades. The server and the load generator share this machine, over loopback.
#include <nlohmann/json.hpp>

#include "client/core/route.h"
#include "client/load/fleet.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "server/verify/sightings.h"
#include "tests/bench/cities.h"
#include "tests/support/replicas.h"
#include "tests/support/visitor.h"

namespace sightline {
namespace {

/// Returns how many were let in.
int run_load(benchmark::State& state, const std::string& name, const Command& flags) {
  ServerProcess server(geneva_file(), {"--metrics", "127.0.0.1:0"});
  const auto result = nlohmann::json::parse(
      run(Command{"sightline-load", "run", server.address(), "--json"} + flags).out);
  Figures figures;
  for (const char* key :
       {"clients", "failed", "without_view", "crossings", "lag_events", "lag_fraction",
        "lag_queueing", "first_view_ms_p50", "first_view_ms_p99", "detail_pending_fraction",
        "cell_size_m_mean", "instant_fraction", "generator_cpu", "turned_away", "answer_ms_max",
        "lag_fraction_inside", "bytes_per_client"}) {
    figures.emplace_back(key, result[key]);
  }
  figures.emplace_back("server_cpu_s", metric_of(server.out(), "process_cpu_seconds_total"));
  figures.emplace_back("server_mb", server.stop().require_success().peak_memory_mb);
  report(state, name, figures);
  return result["clients"].get<int>() - result["turned_away"].get<int>();
}

void walkers(benchmark::State& state) {
  if (!has_data(state)) return;
  run_load(state, "at 6 km/h",
           {"--clients", std::to_string(state.range(0)), "--duration", "40", "--ramp",
            std::to_string(state.range(0) / state.range(1))});
}
TABLE(walkers)->Args({19'000, 100})->Args({10'000, 250})->ArgNames({"clients", "joins_per_s"});

/// Whether the larger cells that a crowd is given are worth their bytes.
void crowd_cells(benchmark::State& state) {
  if (!has_data(state)) return;
  for (const char* size : {"auto", "25", "10"}) {
    run_load(state, size,
             {"--clients", "2000", "--ramp", "20", "--duration", "20", "--cell-size", size,
              "--reconnect", "0"});
  }
}
TABLE(crowd_cells);

/// Cyclists who insist on small cells cost so much that the server is full while they are still few
/// enough for the load generator. Its capacity is what it lets in of a larger crowd.
void overload(benchmark::State& state) {
  if (!has_data(state)) return;
  const auto ride = [&](const std::string& name, int clients) {
    return run_load(state, name,
                    {"--clients", std::to_string(clients), "--duration", "20", "--ramp", "25",
                     "--speed", "30", "--cell-size", "10", "--reconnect", "0"});
  };
  ride("twice what got in", 2 * ride("a large crowd", 2000));
}
TABLE(overload);

void thin_links(benchmark::State& state) {
  if (!has_data(state)) return;
  run_load(state, "walkers on 1mbit,100ms",
           {"--clients", "100", "--duration", "45", "--ramp", "5", "--link", "1mbit,100ms"});
  run_load(state, "drivers on 10mbit,50ms",
           {"--clients", "40", "--duration", "25", "--ramp", "4", "--speed", "108", "--link",
            "10mbit,50ms"});
}
TABLE(thin_links);

void flight(benchmark::State& state) {
  if (!has_data(state)) return;
  const Command flags{"--clients", "3",      "--ramp",      "3",          "--fly", "--speed",
                      "300",       "--link", "10mbit,50ms", "--cache-mb", "256"};
  run_load(state, "coarse first", flags + Command{"--duration", "40"});
  run_load(
      state, "full detail only",
      {"--clients", "1", "--duration", "18", "--fly", "--link", "10mbit,50ms", "--detail", "full"});
}
TABLE(flight);

/// What Embree's rays hit from a point every 10 m of a route.
struct SurveyedRoute {
  static constexpr int kLengthM = 500;
  static constexpr int kStopEveryM = 10;

  Route route;
  std::vector<Sightings> stops;
};

struct Walk {
  double megabytes = 0;
  std::size_t seen = 0;
  /// Of those, how many were not in the set that the client drew.
  std::size_t left_out = 0;
};

/// With the members of each group.
IdSet objects_in(const Scene& scene, IdSet nodes) {
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (is_group(nodes[i]))
      std::ranges::copy(scene.group(nodes[i]).members, std::back_inserter(nodes));
  }
  std::ranges::sort(nodes);
  return nodes;
}

/// Adds what a client has received once it has walked the route, with all its prefetch.
void add_walk(const Scene& scene, const SurveyedRoute& survey, const Address& server, Walk& total) {
  Visitor visitor({.server = server, .decoding = Decoding::kIdsOnly},
                  {.speed_m_per_s = 6 / 3.6, .detail_tolerance_radians = kPixelRadians});
  const Route& route = survey.route;
  visitor.await<Welcome>();
  visitor.look_from(route.point_at(0));
  for (int metres = 0; metres <= SurveyedRoute::kLengthM; ++metres) {
    const Position position{route.point_at(metres), route.direction_at(metres) * (6 / 3.6)};
    while (!visitor.client.move_to(position, Clock::now())) visitor.next();
    if (metres % SurveyedRoute::kStopEveryM == 0) {
      const Sightings& seen = survey.stops.at(metres / SurveyedRoute::kStopEveryM);
      total.seen += seen.size();
      total.left_out += missed(seen, objects_in(scene, visitor.client.view()->ids)).size();
    }
    visitor.catch_up(std::chrono::milliseconds(metres == SurveyedRoute::kLengthM ? 300 : 1));
  }
  total.megabytes += static_cast<double>(visitor.client.bytes_received()) / 1e6;
}

/// Streaming by distance, on the routes of `sightline-load run --seed 1`.
void by_radius(benchmark::State& state) {
  if (!has_data(state)) return;
  constexpr std::size_t kRoutes = 8;
  CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  const Tours tours(scene, file.load_streets(), 0);
  const RayCaster caster(scene.objects().size(), [&](ObjectId id) { return file.mesh(id); });

  std::vector<SurveyedRoute> surveys;
  double furthest = 0;
  for (std::size_t i = 0; i < kRoutes; ++i) {
    SurveyedRoute& survey = surveys.emplace_back(
        SurveyedRoute{Route(tours.walk(route_seed(1, i), SurveyedRoute::kLengthM))});
    for (int metres = 0; metres <= SurveyedRoute::kLengthM; metres += SurveyedRoute::kStopEveryM) {
      const Vec3 eye = survey.route.point_at(metres);
      const Rect cell = plan(ViewcellGrid(10, 0).cell_at(eye));
      for (const auto& [id, ray] :
           survey.stops.emplace_back(look_around(caster, Box{eye, eye}, {}, 30'000, 1)))
        furthest = std::max(furthest, plan(scene[id].bounds).distance_to(cell));
    }
  }
  if (furthest == 0) throw Error("the rays saw nothing");

  std::vector<std::string> methods{"pvs"};
  for (const double radius : {250.0, 500.0, 1000.0, std::ceil(furthest)})
    methods.push_back(fmt::format("radius:{}", radius));
  double ours = 0;
  for (const std::string& culling : methods) {
    const RunningServer server(geneva_file(), {.culling = Culling::parse(culling)});
    Walk total;
    for (const SurveyedRoute& survey : surveys) add_walk(scene, survey, server.address(), total);
    if (ours == 0) ours = total.megabytes;
    report(state, culling,
           {{"mb", total.megabytes / kRoutes},
            {"times_ours", total.megabytes / ours},
            {"sightings", total.seen},
            {"left_out", total.left_out},
            {"left_out_percent", 100 * ratio(total.left_out, total.seen)}});
  }
}
TABLE(by_radius);

}  // namespace
}  // namespace sightline
