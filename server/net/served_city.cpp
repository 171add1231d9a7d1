#include "server/net/served_city.h"

#include <spdlog/spdlog.h>
#include <unistd.h>
#include <boost/asio/post.hpp>

#include "server/edit/editor.h"
#include "server/sampling/background_sampler.h"

namespace sightline {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;

std::shared_ptr<const Snapshot> load_snapshot(CityFile& file, const EngineSettings& engine) {
  const sqlite::Transaction one_view = file.hold();
  return std::make_shared<const Snapshot>(file.load_scene(), file.info(), file.load_streets(),
                                          engine, file.load_history());
}

std::shared_ptr<const Scene> scene_of(const std::shared_ptr<const Snapshot>& snapshot) {
  return {snapshot, &snapshot->scene()};
}

bool is_sampling(const Culling& culling) {
  return culling.method == Culling::Method::kPvs && culling.engine.engine == Engine::kSampling;
}

/// Where cores are short, a busy worker must not hold up the one thread that serves every client.
void yield_to_the_network() {
  [[maybe_unused]] thread_local const int niceness = nice(5);  // On Linux it is each thread's own.
}

}  // namespace

ServedCity::ServedCity(asio::io_context& network, const std::filesystem::path& path,
                       const ServerSettings& settings, std::function<void(const IdSet&)> on_change)
    : network_(network),
      settings_(settings),
      on_change_(std::move(on_change)),
      file_(path),
      snapshot_(load_snapshot(file_, settings.culling.engine)),
      objects_([this](ObjectId id, Level level) { return file_.encoded_mesh(id, level); },
               settings.mesh_cache_bytes),
      sampler_(is_sampling(settings.culling)
                   ? std::make_unique<BackgroundSampler>(path, scene_of(snapshot_))
                   : nullptr),
      visibility_(compute_in(snapshot_), threads(), sampler_ ? 0 : settings.pvs_cache_bytes),
      world_{
          snapshot_, settings.culling.to_string(), visibility_, objects_,
          settings.offers_instant && !sampler_ && settings.culling.method == Culling::Method::kPvs},
      refresh_timer_(network),
      workers_(settings.worker_threads) {
  if (sampler_) asio::post(network_, [this] { refresh_samples(2s); });
  if (settings.admin_token.empty() && !settings.redis) return;
  editor_ = std::make_unique<Editor>(
      path, snapshot_, settings.redis, [this](std::shared_ptr<const Snapshot> next) {
        asio::post(network_, [this, next = std::move(next)] { swap_in(next); });
      });
}

ServedCity::~ServedCity() = default;

PvsService::Threads ServedCity::threads() {
  const auto to_worker = [this](PvsService::Task task) {
    asio::post(workers_, [task = std::move(task)] {
      yield_to_the_network();
      task();
    });
  };
  return {settings_.worker_threads, to_worker,
          [this](PvsService::Task task) { asio::post(network_, std::move(task)); }, 2};
}

PvsService::Compute ServedCity::compute_in(const std::shared_ptr<const Snapshot>& snapshot) const {
  return [this, snapshot](const ViewRegion& region, PvsService::Urgency urgency) {
    auto sampled =
        sampler_ ? sampler_->pvs(snapshot->scene(), std::get<Viewcell>(region)) : std::nullopt;
    return sampled
               ? std::move(*sampled)
               : settings_.culling.select(snapshot->scene(), snapshot->engines(), region, urgency);
  };
}

void ServedCity::swap_in(const std::shared_ptr<const Snapshot>& snapshot) {
  // Sessions point into the old one until they hear of the change.
  const auto old = std::exchange(snapshot_, snapshot);
  world_.snapshot = snapshot;
  visibility_.revise(compute_in(snapshot),
                     [this, snapshot](const Viewcell& cell, const IdSet& pvs, std::size_t age) {
                       return settings_.culling.still_holds(*snapshot, cell, pvs, age);
                     });
  const Change change = snapshot->changes_over(1).value();
  on_change_(change.removed);
  if (!sampler_) return;
  sampler_->edit(scene_of(snapshot), change);
  refresh_samples(2s);
}

/// Less and less often, as each second of sampling adds less than the one before.
void ServedCity::refresh_samples(Clock::duration interval) {
  if (is_stopped_) return;
  const bool is_final = sampler_->has_converged();
  world_.pixel_error = sampler_->estimated_pixel_error();
  spdlog::warn("the sampling engine can miss objects: about {:.0f} pixels in a million are wrong",
               *world_.pixel_error);
  on_change_({});
  if (is_final) return;
  refresh_timer_.expires_after(interval);
  refresh_timer_.async_wait([this, interval](const boost::system::error_code& cancelled) {
    if (!cancelled) refresh_samples(std::min<Clock::duration>(2 * interval, 5min));
  });
}

void ServedCity::edit(std::string request, std::function<void(const wire::EditResult&)> answer) {
  editor_->submit(std::move(request), [this, answer = std::move(answer)](wire::EditResult result) {
    asio::post(network_, [answer, result = std::move(result)] { answer(result); });
  });
}

void ServedCity::stop() {
  is_stopped_ = true;
  refresh_timer_.cancel();
}

}  // namespace sightline
