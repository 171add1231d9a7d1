#include <nlohmann/json.hpp>

#include "client/core/route.h"
#include "server/scene/city_file.h"
#include "server/scene/tours.h"
#include "tests/bench/cities.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// Table 1 of Wonka et al.: the viewer on the first 450 m of Geneva's tour, at 1280 × 720.
void wonka_table(benchmark::State& state) {
  if (!has_data(state)) return;
  double frustum_ms = 0;
  // Frustum culling alone is too slow to draw every frame, so it takes every tenth.
  const std::vector<std::tuple<const char*, Command, Command>> methods{
      {"frustum culling", {"--culling", "none"}, {"--frames", "90", "--step", "1"}},
      {"viewcell PVS",
       {},
       {"--frames", "900", "--step", "0.1", "--cell-size", "100", "--no-instant"}},
      {"Instant Visibility",
       {},
       {"--frames", "900", "--step", "0.1", "--cell-size", "100", "--epsilon", "1.5"}}};
  for (const auto& [name, server_flags, client_flags] : methods) {
    const ServerProcess server(geneva_file(), server_flags);
    const auto result = run(Command{"sightline-client", server.address(), "--headless", "--tour",
                                    "--quality", "low", "--json"} +
                            client_flags)
                            .json();
    if (frustum_ms == 0) frustum_ms = result["frame_ms_mean"];
    report(state, name,
           {{"mean_ms", result["frame_ms_mean"]},
            {"min", result["frame_ms_min"]},
            {"max", result["frame_ms_max"]},
            {"deviation", result["frame_ms_deviation"]},
            {"triangles", result["triangles_mean"]},
            {"instant_fraction", result["instant_fraction"]},
            {"times_faster", frustum_ms / result["frame_ms_mean"].get<double>()}});
  }
}
TABLE(wonka_table);

/// A query every ε along some tours, each tour with no occluder shrunk beforehand.
void instant_queries(benchmark::State& state) {
  if (!has_data(state)) return;
  const CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  const Tours tours(scene, file.load_streets(), 0);
  const auto add = [&](const char* name, int tour_count, double length_m, double epsilon) {
    std::vector<double> times;
    std::size_t objects = 0;
    std::size_t cell_objects = 0;
    for (int seed = 0; seed < tour_count; ++seed) {
      const Route route(tours.walk(seed, length_m));
      const Visibility visibility(scene);
      std::pair<Viewcell, std::size_t> cell;
      for (int step = 0; step * epsilon < length_m; ++step) {
        const Vec3 eye = route.point_at(step * epsilon);
        const Time start = Clock::now();
        objects += visibility.epsilon_pvs({eye, epsilon, 0.05}).size();
        times.push_back(milliseconds(Clock::now() - start));
        if (!cell.first.contains(eye)) {
          cell.first = ViewcellGrid(100, 0).cell_at(eye);
          cell.second = visibility.pvs(cell.first).size();
        }
        cell_objects += cell.second;
      }
    }
    report(state, fmt::format("{}, epsilon {} m", name, epsilon),
           {{"mean_ms", mean(times)},
            {"min", percentile(times, 0)},
            {"max", percentile(times, 100)},
            {"deviation", standard_deviation(times)},
            {"objects", ratio(objects, times.size())},
            {"share_of_100_m_cell", ratio(objects, cell_objects)}});
  };
  for (const double epsilon : {0.5, 1.5, 3.0, 10.0}) add("the tour", 1, 450, epsilon);
  add("40 tours", 40, 100, 1.5);
}
TABLE(instant_queries);

}  // namespace
}  // namespace sightline
