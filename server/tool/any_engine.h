// All the engines behind one call, with the flags that only sampling has.
#pragma once

#include "common/cli/interruption.h"
#include "server/sampling/sampling_engine.h"
#include "server/visibility/engine_flags.h"

namespace sightline {

struct AnyEngineSettings : EngineSettings {
  StoppingRule stop;
  Filters filters;

  bool is_sampling() const { return engine == Engine::kSampling; }
};

inline void add_any_engine_flags(CLI::App& command, AnyEngineSettings& settings) {
  add_engine_flags(command, settings);
  add_number(command, "--pixel-error", settings.stop.pixel_error, "N", 0, Sampler::kPixels,
             "Sampling stops at this many wrong pixels in a million, by its own estimate");
  add_number(command, "--filter", settings.filters.object_space, "K", 0, 100,
             "Sampling adds the objects within K sample spacings of those it saw");
}

/// Any number of threads may ask at once.
class AnyEngine {
 public:
  /// `scene` is that of `file`, and must outlive this.
  AnyEngine(CityFile& file, const Scene& scene, const AnyEngineSettings& settings)
      : scene_(scene), settings_(settings), conservative_(scene, settings) {
    if (settings.is_sampling()) caster_.emplace(load_ray_caster(file, scene));
  }

  const Visibility& conservative() const { return conservative_; }

  /// Sets `pixel_error` if the engine is one that can miss objects.
  IdSet pvs(const Viewcell& cell, std::optional<double>* pixel_error = nullptr) const {
    if (!caster_) return conservative_.pvs(cell);
    Sampler sampler(*caster_, ViewSpace(cell), sampler_settings(*caster_, scene_));
    do {
      sampler.step();
    } while (!settings_.stop.is_met(sampler) && !was_interrupted());
    if (pixel_error != nullptr) *pixel_error = sampler.estimated_pixel_error();
    return filtered_pvs(sampler.solution(), scene_, cell, settings_.filters);
  }

 private:
  const Scene& scene_;
  AnyEngineSettings settings_;
  Visibility conservative_;
  std::optional<RayCaster> caster_;
};

}  // namespace sightline
