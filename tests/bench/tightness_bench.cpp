// How near the sets come to exact, and what Instant Visibility saves, on six cities.
#include <nlohmann/json.hpp>

#include "server/routing/tours.h"
#include "server/scene/city_file.h"
#include "server/streaming/plan/cell_planner.h"
#include "server/verify/sightings.h"
#include "tests/bench/cities.h"

namespace sightline {
namespace {

std::vector<std::pair<std::string, Command>> recipes() {
  return {{"Geneva", {"import", data_path("geneva.osm.pbf")}},
          {"Liechtenstein", {"import", data_path("liechtenstein.osm.pbf")}},
          {"Vienna", {"import", data_path("vienna.city.jsonl")}},
          {"old town", {"generate", "--preset", "old-town"}},
          {"suburb", {"generate", "--preset", "suburb"}},
          {"hilly", {"generate", "--hilly"}}};
}

/// At the starts of twelve tours: the cells that a walker gets, or small boxes round the eye.
std::vector<Box> regions_of(const CityFile& file, const Scene& scene, double side) {
  const Tours tours(scene, file.load_streets(), file.info().ground());
  std::vector<Box> regions;
  for (int seed = 1; seed <= 12; ++seed) {
    const Vec3 eye = tours.walk(seed, 1).front();
    const Vec3 half{side / 2, side / 2, 0.05};
    regions.push_back(side < kMinCellSizeM ? Box{eye - half, eye + half}
                                           : CellPlanner(side, 0, file.info().ground())
                                                 .cell_at({.eye = eye, .is_near_a_bridge = true}));
  }
  return regions;
}

/// The time of the first over that of the second: each a `sightline` and its city. They take turns,
/// in processes of their own, and each region counts at its best.
double time_ratio(const std::array<Command, 2>& programs, const std::vector<Box>& regions) {
  constexpr int kTries = 3;
  const TempFolder folder;
  std::string lines;
  for (const auto& [min, max] : regions) {
    for (int i = 0; i < kTries; ++i)
      lines += nlohmann::json{{"cell", {min.x, min.y, min.z, max.x, max.y, max.z}}}.dump() + "\n";
  }
  const Command flags{"--cells", folder.write("cells", lines), "--json"};
  std::vector<std::vector<double>> times(2, std::vector(regions.size(), kInfinity));
  for (int turn = 0; turn < 2 * kTries; ++turn) {
    const auto answers = run(programs[turn % 2] + flags).json_lines();
    for (std::size_t i = 0; i < answers.size(); ++i) {
      double& best = times[turn % 2].at(i / kTries);
      best = std::min(best, answers[i].at("ms").get<double>());
    }
  }
  return mean(times[0]) / mean(times[1]);
}

/// $SIGHTLINE_BASELINE may name the `sightline` of another release, which makes its own cities.
void tightness(benchmark::State& state) {
  if (!has_data(state)) return;
  const char* const baseline = std::getenv("SIGHTLINE_BASELINE");
  for (const auto& [name, recipe] : recipes()) {
    const TempFolder folder;
    run(Command{"sightline"} + recipe + Command{"-o", folder / "a.city"}).require_success();
    if (baseline != nullptr)
      run(Command{baseline} + recipe + Command{"-o", folder / "b.city"}).require_success();
    const CityFile file(folder / "a.city");
    const Scene scene = file.load_scene();
    for (const double side : {2.12, 10.0, 25.0, 100.0}) {
      const std::vector<Box> regions = regions_of(file, scene, side);
      double exact = 0;
      std::size_t missed = 0;
      for (const Box& region : regions) {
        const IdSet least = compute_pvs(scene, region, {Engine::kExact});
        for (const ObjectId id : least) exact += scene[id].kind == ObjectKind::kBuilding ? 1 : 0;
        for (const Engine engine : {Engine::kDualRay, Engine::kInstant})
          missed += std::ranges::includes(compute_pvs(scene, region, {engine}), least) ? 0 : 1;
      }
      exact /= static_cast<double>(regions.size());
      const Measured dual_ray = measure(scene, regions, {});
      Figures figures{{"exact", exact},
                      {"sets_that_miss", missed},
                      {"times_exact", dual_ray.buildings / exact},
                      {"ms", dual_ray.ms}};
      if (side < kMinCellSizeM) {
        const Measured instant = measure(scene, regions, {Engine::kInstant});
        figures.insert(figures.end(), {{"instant_times_exact", instant.buildings / exact},
                                       {"instant_times_faster", dual_ray.ms / instant.ms}});
      } else if (baseline != nullptr) {
        figures.emplace_back("times_the_baseline",
                             time_ratio({Command{"sightline", "pvs", folder / "a.city"},
                                         Command{baseline, "pvs", folder / "b.city"}},
                                        regions));
      }
      report(state, fmt::format("{}, {} m", name, side), figures);
    }
  }
}
TABLE(tightness);

/// Triangles in 10 m cells of the hilly town, over those of the buildings that a million rays hit.
void hilly_sets(benchmark::State& state) {
  const TempFolder folder;
  run({"sightline", "generate", "--hilly", "-o", folder / "a.city"}).require_success();
  CityFile file(folder / "a.city");
  const Scene scene = file.load_scene();
  const RayCaster caster(scene.objects().size(), [&](ObjectId id) { return file.mesh(id); });
  const auto triangles_of = [&](ObjectId id) {
    return scene[id].kind == ObjectKind::kBuilding ? scene[id].triangles : 0;
  };
  for (const double side : {10, 25}) {
    std::size_t sent = 0;
    std::size_t seen = 0;
    std::size_t misses = 0;
    for (const Box& cell : regions_of(file, scene, side)) {
      const IdSet pvs = compute_pvs(scene, cell);
      const Sightings sightings = look_around(caster, cell, {}, 1'000'000, 1);
      for (const ObjectId id : pvs) sent += triangles_of(id);
      for (const auto& [id, ray] : sightings) seen += triangles_of(id);
      misses += missed(sightings, pvs).size();
    }
    report(state, fmt::format("{} m", side),
           {{"times_seen", ratio(sent, seen)}, {"missed", misses}});
  }
}
TABLE(hilly_sets);

/// Four tours of 40 s, at 10 frames a second. The small picture is quick, and has the detail of 720
/// rows.
void instant_savings(benchmark::State& state) {
  if (!has_data(state)) return;
  for (const auto& [name, recipe] : recipes()) {
    const TempFolder folder;
    run(Command{"sightline"} + recipe + Command{"-o", folder / "a.city"}).require_success();
    const ServerProcess server(folder / "a.city");
    for (const char* speed : {"6", "18"}) {
      std::array<double, 2> triangles{};
      std::array<double, 2> bytes{};
      for (const char* seed : {"0", "101", "102", "103"}) {
        const Command tour{"--tour",   "--seed", seed,     "--speed", speed,      "--step", "0.1",
                           "--frames", "400",    "--size", "320x180", "--pixels", "0.25"};
        for (const int is_on : {0, 1}) {
          const nlohmann::json summary =
              view(server, is_on == 1 ? tour : tour + Command{"--no-instant"});
          triangles[is_on] += summary["triangles_mean"].get<double>();
          bytes[is_on] += summary["bytes_received"].get<double>();
        }
      }
      report(state, fmt::format("{}, {} km/h", name, speed),
             {{"percent_fewer_triangles", 100 - 100 * triangles[1] / triangles[0]},
              {"percent_more_bytes", 100 * bytes[1] / bytes[0] - 100}});
    }
  }
}
TABLE(instant_savings);

}  // namespace
}  // namespace sightline
