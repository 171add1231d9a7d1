// Adaptive Global Visibility Sampling (Bittner, Mattausch, Wonka, Havran and Wimmer 2009). It needs
// no occluders, so it serves any 3D scene. It is not conservative: it finds only what a ray has
// hit.
//
//   sections 4.1, 4.2, 4.5  samples, their mixture, and the pixel error   sampler.cpp
//   sections 4.3, 4.4       the five distributions                        distributions.h
//   section 5               filters                                       filters.h
//   section 6               edits                                         solution.h
#pragma once

#include <array>
#include <functional>
#include <shared_mutex>

#include "server/sampling/distributions.h"
#include "server/sampling/solution.h"

namespace sightline {

struct SamplerSettings {
  enum class Method {
    kAdaptive,
    /// The paper's SGVS: uniform samples, credited to every cell that they pierce.
    kStationary,
    /// The paper's REF: uniform rays, each for the one cell that it starts in.
    kReference,
  };
  Method method = Method::kAdaptive;
  std::uint64_t seed = 1;
  unsigned threads = 1;
  /// Whether an eye can be at a point.
  std::function<bool(const Vec3&)> is_open;
  /// If set, told of each new entry with the ray that found it.
  std::function<void(ObjectId, const Ray&)> on_find;
};

/// Progressive: the solution is valid after every step, and only grows. It depends on the seed and
/// the number of steps, and not on the threads or the clock.
class Sampler {
 public:
  static constexpr std::size_t kSamplesEachStep = 32'768;
  static constexpr double kPixels = 1024 * 1024;

  /// `caster` must outlive its use here.
  Sampler(const RayCaster& caster, ViewSpace space, SamplerSettings settings);

  void step();

  /// Another thread may read the solution during a step while it holds this.
  std::shared_lock<std::shared_mutex> hold() const { return std::shared_lock(mutex_); }
  const Solution& solution() const { return solution_; }
  std::size_t samples() const { return steps_ * kSamplesEachStep; }

  /// Of a 1,024² picture from a random place and direction, how many pixels show an object that the
  /// solution lacks. It counts recent uniform rays that found something new.
  double estimated_pixel_error() const;

  /// The share of the next step that each distribution gets.
  const std::array<double, kDistributionCount>& mixture() const { return mixture_; }

  /// Goes on in an edited scene. `changed` are the objects that were added, moved or taken away;
  /// all the others keep their ids.
  void edit(const RayCaster& edited, const IdSet& changed,
            std::function<bool(const Vec3&)> is_open);

 private:
  struct Find {
    std::uint32_t cell;
    ObjectId object;
    Vec3 eye;
    Vec3 hit;
    std::uint32_t sample;
    /// In the cell where a uniform ray began.
    bool is_own = false;
  };

  /// Some samples of one distribution, cast by one thread against the solution as the step found
  /// it.
  struct Lot {
    Distribution distribution;
    std::size_t first_candidate = 0;
    std::vector<Find> finds;
    std::vector<std::uint32_t> pierced;
    /// In rays; it stands in for the paper's measured time, which would vary from run to run.
    double cost = 0;
    std::size_t view_rays = 0;
  };

  std::vector<Lot> plan_lots();
  void cast(Lot& lot, std::uint64_t seed) const;
  void cast(const Ray& ray, std::uint32_t sample, Lot& lot) const;
  void merge(const std::vector<Lot>& lots);

  const RayCaster* caster_;
  SamplerSettings settings_;
  mutable std::shared_mutex mutex_;
  Solution solution_;
  std::size_t steps_ = 0;
  std::array<double, kDistributionCount> mixture_{1};
  std::array<double, kDistributionCount> recent_gains_{};
  std::vector<Candidate> candidates_;  // The least mutated first.
  std::size_t candidates_in_use_ = 0;
  /// For each step: uniform rays, and those that found something new in their own cell.
  std::vector<std::pair<std::size_t, std::size_t>> view_rays_;
};

}  // namespace sightline
