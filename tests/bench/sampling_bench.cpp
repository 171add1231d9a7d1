#include "common/parallel.h"
#include "server/sampling/sampling_engine.h"
#include "server/visibility/bittner2005/exact.h"
#include "tests/bench/cities.h"
#include "tests/support/benchmark_cells.h"
#include "tests/support/measured_error.h"

namespace sightline {
namespace {

/// All of Geneva in cells of 50 m: how soon each method has the sets that REF has after 15 s.
void sampling_convergence(benchmark::State& state) {
  if (!has_data(state)) return;
  constexpr double kSeconds = 15;
  CityFile file(geneva_file());
  const Scene scene = file.load_scene();
  const RayCaster caster = load_ray_caster(file, scene);
  double reference_size = kInfinity;
  using Method = SamplerSettings::Method;
  for (const auto& [name, method] : {std::pair{"REF", Method::kReference},
                                     {"SGVS", Method::kStationary},
                                     {"AGVS", Method::kAdaptive}}) {
    SamplerSettings settings = sampler_settings(caster, scene, hardware_threads());
    settings.method = method;
    Sampler sampler(caster, view_space_of(scene, 0, 50), settings);
    double matched_s = kSeconds;
    for (const Time start = Clock::now(); seconds(Clock::now() - start) < kSeconds;) {
      sampler.step();
      if (sampler.solution().mean_size() >= reference_size)
        matched_s = std::min(matched_s, seconds(Clock::now() - start));
    }
    if (method == Method::kReference) reference_size = sampler.solution().mean_size();
    report(state, name,
           {{"cells", sampler.solution().space().cells().size()},
            {"mean_pvs", sampler.solution().mean_size()},
            {"times_sooner", kSeconds / matched_s},
            {"estimated_error", sampler.estimated_pixel_error()},
            {"measured_error", measured_pixel_error(caster, sampler.solution(), 8000)}});
  }
}
TABLE(sampling_convergence);

/// On the twenty benchmark cells of 25 m, one core. "Missed" is against the exact engine.
void four_engines(benchmark::State& state) {
  if (!has_data(state)) return;
  const Scene& scene = benchmark_town().scene();
  const RayCaster caster = benchmark_town().ray_caster();
  const std::vector<BenchmarkCell> cells = benchmark_cells();
  constexpr std::size_t kCells = 20;
  const auto sampled = [&](const Viewcell& cell) {
    Sampler sampler(caster, ViewSpace(cell), sampler_settings(caster, scene));
    while (!StoppingRule{}.is_met(sampler)) sampler.step();
    return sampler.solution().pvs(0);
  };
  for (const char* name : {"exact", "dual-ray", "instant", "sampling"}) {
    const Engine engine = engine_names().at(name);
    Measured total;
    double missed = 0;
    for (const BenchmarkCell& entry : std::span(cells).first(kCells)) {
      IdSet ids;
      total.ms += best_ms(
          [&] {
            ids = engine == Engine::kSampling ? sampled(entry.cell)
                                              : compute_pvs(scene, entry.cell, {engine});
          },
          engine == Engine::kSampling ? 1 : 3);
      total.objects += static_cast<double>(ids.size());
      for (const ObjectId id : exact_pvs(scene, entry.cell))
        missed += std::ranges::binary_search(ids, id) ? 0 : 1;
    }
    report(state, name,
           {{"ms", total.ms / kCells},
            {"objects", total.objects / kCells},
            {"missed", missed / kCells}});
  }
}
TABLE(four_engines);

}  // namespace
}  // namespace sightline
