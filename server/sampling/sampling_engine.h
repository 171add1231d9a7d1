// The sampler, set up for a scene on disk.
#pragma once

#include "server/sampling/filters.h"
#include "server/sampling/sampler.h"
#include "server/scene/city_file.h"

namespace sightline {

/// Throws Error if the scene has too many triangles to hold.
RayCaster load_ray_caster(CityFile& file, const Scene& scene);

/// The side of cell to sample a whole scene in: 50 m, or less for a small one such as one building.
double cell_size_for(const Scene& scene);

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

}  // namespace sightline
