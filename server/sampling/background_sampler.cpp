#include "server/sampling/background_sampler.h"

#include <unistd.h>

#include <utility>

#include "common/error.h"

namespace sightline {

BackgroundSampler::BackgroundSampler(const std::filesystem::path& path,
                                     std::shared_ptr<const Scene> scene)
    : file_(path),
      scene_(std::move(scene)),
      caster_(std::make_unique<RayCaster>(load_ray_caster(file_, *scene_))),
      sampler_(*caster_, view_space_of(*scene_, file_.info().ground(), cell_size_for(*scene_)),
               sampler_settings(*caster_, *scene_)) {
  take_first_steps();
  thread_ = std::jthread([this](const std::stop_token& stop) {
    [[maybe_unused]] const int niceness = nice(10);  // On Linux it is each thread's own.
    try {
      work(stop);
    } catch (const Error&) {
      // The edited scene cannot be sampled, so the caller's other engine goes on serving it.
      const std::scoped_lock lock(mutex_);
      has_converged_ = has_given_up_ = true;
      error_ = 0;
    }
  });
}

void BackgroundSampler::take_first_steps() {
  constexpr int kFirstSteps = 16;
  for (int i = 0; i < kFirstSteps; ++i) sampler_.step();
  error_ = sampler_.estimated_pixel_error();
  solved_ = scene_.get();
}

void BackgroundSampler::work(const std::stop_token& stop) {
  constexpr StoppingRule kRule{.pixel_error = 1, .most_samples = 4'000'000'000};
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    has_converged_ = !next_scene_ && kRule.is_met(sampler_);
    if (has_converged_ && !edited_.wait(lock, stop, [this] { return next_scene_ != nullptr; }))
      return;
    auto scene = std::exchange(next_scene_, nullptr);
    IdSet changed = std::exchange(changed_, {});
    lock.unlock();
    if (scene) catch_up(std::move(scene), std::move(changed));
    sampler_.step();
    error_ = sampler_.estimated_pixel_error();
  }
}

void BackgroundSampler::catch_up(std::shared_ptr<const Scene> scene, IdSet changed) {
  solved_ = nullptr;
  scene_ = std::move(scene);
  caster_ = std::make_unique<RayCaster>(load_ray_caster(file_, *scene_));
  std::ranges::sort(changed);
  sampler_.edit(*caster_, changed, sampler_settings(*caster_, *scene_).is_open);
  take_first_steps();
}

void BackgroundSampler::edit(std::shared_ptr<const Scene> scene, const Change& change) {
  const std::scoped_lock lock(mutex_);
  if (has_given_up_) return;
  next_scene_ = std::move(scene);
  for (const auto* ids : {&change.removed, &change.added})
    changed_.insert(changed_.end(), ids->begin(), ids->end());
  has_converged_ = false;
  edited_.notify_one();
}

std::optional<IdSet> BackgroundSampler::pvs(const Scene& scene, const Box& region) const {
  const auto lock = sampler_.hold();
  const ViewSpace& space = sampler_.solution().space();
  const std::span<const Viewcell> column = space.column_at(region.centre());
  const bool is_covered = plan(space.bounds()).contains(Vec2(region.centre())) &&
                          region.min.z < column.back().max.z && region.max.z > column.front().min.z;
  if (&scene != solved_ || !is_covered) return std::nullopt;
  IdSet ids =
      filtered_pvs(sampler_.solution(), scene, region, {.object_space = 1, .view_space = true});
  return ids.empty() ? std::nullopt : std::optional(std::move(ids));
}

}  // namespace sightline
