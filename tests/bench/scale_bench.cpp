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

}  // namespace
}  // namespace sightline
