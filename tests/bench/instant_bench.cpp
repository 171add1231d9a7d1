#include <nlohmann/json.hpp>

#include "client/core/route.h"
#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// The viewer at 1280 × 720 and full detail. Frustum culling alone is too slow to draw every frame,
/// so it takes every tenth.
void compare_methods(benchmark::State& state, const std::string& scene, const Command& route,
                     int frames, double step_s, const char* epsilon) {
  const auto pace = [&](int every) {
    return Command{"--frames",    std::to_string(frames / every),
                   "--step",      std::to_string(step_s * every),
                   "--cell-size", "100"};
  };
  const std::vector<std::tuple<const char*, Command, Command>> methods{
      {"frustum culling", {"--culling", "none"}, pace(10)},
      {"viewcell PVS", {}, pace(1) + Command{"--no-instant"}},
      {"Instant Visibility", {}, pace(1) + Command{"--epsilon", epsilon}}};
  double frustum_ms = 0;
  for (const auto& [name, server_flags, client_flags] : methods) {
    const ServerProcess server(scene, server_flags);
    const auto result = run(Command{"sightline-client", server.address(), "--headless", "--tour",
                                    "--quality", "low", "--detail", "full", "--json"} +
                            route + client_flags)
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

/// Table 1 of Wonka et al., on the first 450 m of Geneva's tour.
void wonka_table(benchmark::State& state) {
  if (has_data(state)) compare_methods(state, geneva_file(), {}, 900, 0.1, "1.5");
}
TABLE(wonka_table);

/// Its second half: a flight 10 m over the hills at 720 km/h, with ε = 10 m. And what valleys hide.
void terrain_table(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const std::string path = folder / "hills.city";
  run({"sightline", "import", "--terrain", data_path("hills.tif"), "-o", path}).require_success();
  compare_methods(state, path, {"--fly", "--altitude", "10", "--speed", "720"}, 400, 0.016, "10");

  const CityFile file(path);
  const Scene scene = file.load_scene();
  const Ground ground = file.info().ground();
  const Visibility visibility(scene);
  std::vector<double> times;
  for (const Vec3& eye : Tours(scene, {}, ground).fly(0, 1280, 10))
    times.push_back(best_ms([&] { visibility.epsilon_pvs({eye, 10, 1}); }, 1));
  report(state, "visibility time",
         {{"mean_ms", mean(times)},
          {"min", percentile(times, 0)},
          {"max", percentile(times, 100)},
          {"deviation", standard_deviation(times)}});

  // A valley is the lowest tenth of some random places.
  Random random(1);
  std::vector<Viewcell> cells(300);
  for (Viewcell& cell : cells) {
    const Vec2 p =
        Vec2(scene.bounds().min) + Vec2(scene.bounds().size()) * Vec2{random.unit(), random.unit()};
    cell = ViewcellGrid(100, ground).cell_at({p, ground.height_at(p) + kEyeHeightM});
  }
  std::ranges::sort(cells, {}, [](const Viewcell& cell) { return cell.max.z; });
  cells.resize(30);
  const Measured valleys = measure(scene, cells, {});
  report(state, "valley cells of 100 m",
         {{"ms", valleys.ms},
          {"culled_percent", 100 - 100 * ratio(valleys.objects, scene.objects().size())}});
}
TABLE(terrain_table);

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
