// The sampler, set up for a scene on disk.
#pragma once

#include <atomic>
#include <thread>

#include "server/sampling/filters.h"
#include "server/sampling/sampler.h"
#include "server/scene/city_file.h"

namespace sightline {

/// Throws Error if the scene has too many triangles to hold.
RayCaster load_ray_caster(CityFile& file, const Scene& scene);

/// Street cells over all that is built. In a scene that has no occluders, which may be walked
/// indoors, they stack up to its top.
ViewSpace view_space_of(const Scene& scene, const Ground& ground, double cell_size_m);

/// Eyes are outside the occluders and the closed solids. `caster` and `scene` must outlive the
/// result.
SamplerSettings sampler_settings(const RayCaster& caster, const Scene& scene, unsigned threads = 1);

struct StoppingRule {
  /// Until the estimated error is this low, but for no fewer samples than this.
  double pixel_error = 5;
  std::size_t least_samples = 500'000;
  std::size_t most_samples = 50'000'000;

  bool is_met(const Sampler& sampler) const {
    return sampler.samples() >= most_samples ||
           (sampler.samples() >= least_samples && sampler.estimated_pixel_error() <= pixel_error);
  }
};

/// A solution for the whole scene that a thread goes on refining until it has converged.
class BackgroundSampler {
 public:
  static constexpr double kCellSizeM = 50;

  /// Reads every mesh of `file`, and takes the first steps before it returns. `scene` must outlive
  /// it.
  BackgroundSampler(CityFile& file, const Scene& scene);

  /// Filtered. Nothing for a region that lies outside the view space.
  std::optional<IdSet> pvs(const Box& region) const;

  /// Before filtering.
  double estimated_pixel_error() const { return error_; }
  bool has_converged() const { return has_converged_; }

 private:
  void step();

  const Scene& scene_;
  RayCaster caster_;
  Sampler sampler_;
  std::atomic<double> error_ = Sampler::kPixels;
  std::atomic<bool> has_converged_ = false;
  std::jthread thread_;
};

}  // namespace sightline
