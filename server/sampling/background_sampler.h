#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "server/sampling/sampling_engine.h"

namespace sightline {

/// A solution for the whole scene that a thread goes on refining until it has converged.
class BackgroundSampler {
 public:
  /// `scene` is that of the file at `path`. Reads every mesh, and takes the first steps before it
  /// returns.
  BackgroundSampler(const std::filesystem::path& path, std::shared_ptr<const Scene> scene);

  /// Filtered. Nothing for a region outside the view space, for one from which no ray has hit
  /// anything, or for a scene that the thread has yet to catch up with.
  std::optional<IdSet> pvs(const Scene& scene, const Box& region) const;

  /// Returns at once. The file must have the edit already.
  void edit(std::shared_ptr<const Scene> scene, const Change& change);

  /// Before filtering.
  double estimated_pixel_error() const { return error_; }
  bool has_converged() const { return has_converged_; }

 private:
  void work(const std::stop_token& stop);
  void take_first_steps();
  void catch_up(std::shared_ptr<const Scene> scene, IdSet changed);

  CityFile file_;
  std::shared_ptr<const Scene> scene_;
  std::unique_ptr<const RayCaster> caster_;
  Sampler sampler_;
  /// Null while the solution is fit for no scene.
  std::atomic<const Scene*> solved_ = nullptr;
  std::atomic<double> error_ = Sampler::kPixels;
  std::atomic<bool> has_converged_ = false;

  std::mutex mutex_;
  std::condition_variable_any edited_;
  std::shared_ptr<const Scene> next_scene_;
  IdSet changed_;
  bool has_given_up_ = false;
  std::jthread thread_;  // Last, so that it ends before the rest.
};

}  // namespace sightline
