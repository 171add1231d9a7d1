#include "server/scene/city_file.h"
#include "tests/bench/cities.h"
#include "tests/support/process.h"

namespace sightline {
namespace {

/// The same preset at 16 km² and at 160, with facades, through the real programs.
void scale(benchmark::State& state) {
  const TempFolder folder;
  double small_ms = 0;
  for (const char* area : {"16", "160"}) {
    const std::string path = folder / "city.city";
    Time start = Clock::now();
    const Outcome generated =
        run({"sightline", "generate", "-o", path, "--area-km2", area}).require_success();
    const double generate_s = seconds(Clock::now() - start);

    start = Clock::now();
    ServerProcess server(path);
    const double ready_s = seconds(Clock::now() - start);
    const double server_mb = server.stop().peak_memory_mb;

    const CityFile file(path);
    const Scene scene = file.load_scene();
    const Measured query = measure(scene, street_cells(scene, file.load_streets(), 100, 200), {});
    if (small_ms == 0) small_ms = query.ms;
    report(state, fmt::format("{} km2", area),
           {{"objects", scene.objects().size()},
            {"generate_s", generate_s},
            {"generate_mb", generated.peak_memory_mb},
            {"ready_s", ready_s},
            {"server_mb", server_mb},
            {"query_ms", query.ms},
            {"pvs", query.objects},
            {"query_ratio", query.ms / small_ms}});
  }
}
TABLE(scale);

/// Geneva itself, and then its footprints side by side once and ten times.
void import_time(benchmark::State& state) {
  if (!has_data(state)) return;
  const TempFolder folder;
  const auto import_s = [&](const Command& arguments) {
    return best_ms(
               [&] {
                 run(Command{"sightline", "import", "-o", folder / "a.city"} + arguments)
                     .require_success();
               },
               1) /
           1000;
  };
  const auto copies_s = [&](int copies) {
    std::string csv = "height,wkt\n";
    for (int copy = 0; copy < copies; ++copy) {
      for (const Object& object : benchmark_town().scene().objects()) {
        if (object.occluders.empty()) continue;
        const Ring& ring = object.occluders[0].footprint[0];
        csv += fmt::format("{},\"POLYGON ((", object.bounds.max.z);
        for (const Vec2& p : ring) csv += fmt::format("{} {},", p.x + 5000 * copy, p.y);
        csv += fmt::format("{} {}))\"\n", ring[0].x + 5000 * copy, ring[0].y);
      }
    }
    return import_s({folder.write("a.csv", csv), "--crs", "local"});
  };
  const double once = copies_s(1);
  const double ten_times = copies_s(10);
  report(state, "seconds",
         {{"geneva", import_s({data_path("geneva.osm.pbf")})},
          {"footprints", once},
          {"ten_times", ten_times},
          {"ratio", ten_times / once}});
}
TABLE(import_time);

}  // namespace
}  // namespace sightline
