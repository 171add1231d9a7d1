#include "server/net/served_city.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>

#include "server/edit/editor.h"
#include "server/sampling/background_sampler.h"

namespace sightline {
namespace {

using namespace std::chrono_literals;

std::shared_ptr<const Scene> scene_of(const std::shared_ptr<const Snapshot>& snapshot) {
  return {snapshot, &snapshot->scene()};
}

bool is_sampling(const Culling& culling) {
  return culling.method == Culling::Method::kPvs && culling.engine.engine == Engine::kSampling;
}

}  // namespace

ServedCity::ServedCity(boost::asio::io_context& network, const std::filesystem::path& path,
                       const ServerSettings& settings)
    : network_(network),
      settings_(settings),
      file_(std::make_shared<ServedFile>(path)),
      workers_(threads_of(worker_pool_, settings.worker_threads)),
      readers_(threads_of(reader_pool_, 1)),
      loaded_(file_->load(settings.culling.engine)),
      places_(path, loaded_->info(), loaded_->scene().bounds()),
      pieces_(*loaded_, std::bind_front(&ServedFile::read, file_.get()), readers_,
              settings.mesh_cache_bytes),
      visibility_({}, workers_, is_sampling(settings.culling) ? 0 : settings.pvs_cache_bytes),
      world_{.snapshot = std::move(loaded_),
             .culling = settings.culling.to_string(),
             .workers = workers_,
             .visibility = visibility_,
             .pieces = pieces_,
             .offers_instant = settings.offers_instant && !is_sampling(settings.culling) &&
                               settings.culling.method == Culling::Method::kPvs,
             .places = &places_,
             .heartbeat = settings.heartbeat},
      refresh_timer_(network),
      worker_pool_(settings.worker_threads) {
  if (!settings.admin_token.empty() || settings.redis) {
    editor_ =
        std::make_shared<Editor>(path, file_->watch(), std::move(world_.snapshot), settings.redis);
    world_.snapshot = editor_->first_snapshot();
  }
  if (is_sampling(settings.culling))
    sampler_ = std::make_unique<BackgroundSampler>(path, scene_of(world_.snapshot));
  if (file_->watch().status().kind != FileStatus::Kind::kSound)
    throw Error("{}: changed while it was being loaded; try again", path.string());
  visibility_.revise(compute_in(world_.snapshot), {});
}

ServedCity::~ServedCity() = default;

void ServedCity::open(std::function<void(const IdSet&)> on_change) {
  on_change_ = std::move(on_change);
  *is_open_ = true;
  if (sampler_) refresh_samples(2s);
  if (!editor_) return;
  editor_->start([this](const std::shared_ptr<const Snapshot>& next) {
    post_home([this, next] { swap_in(next); });
  });
}

void ServedCity::close() {
  *is_open_ = false;
  refresh_timer_.cancel();
}

void ServedCity::post_home(Scheduler::Task task) {
  boost::asio::post(network_, [is_open = is_open_, task = std::move(task)] {
    if (*is_open) task();
  });
}

Scheduler::Threads ServedCity::threads_of(WorkerPool& pool, unsigned count) {
  return {.workers = count,
          .post_to_worker = std::bind_front(&WorkerPool::post, &pool),
          .post_home = std::bind_front(&ServedCity::post_home, this),
          .jobs_each = 2,
          .pause = std::bind_front(&WorkerPool::pause, &pool)};
}

PvsService::Compute ServedCity::compute_in(const std::shared_ptr<const Snapshot>& snapshot) const {
  return [this, snapshot](const Query& query, Urgency urgency, const Checkpoint& checkpoint) {
    const auto* cell = std::get_if<Viewcell>(&query.region);
    auto sampled =
        sampler_ && !query.is_for_sides ? sampler_->pvs(snapshot->scene(), *cell) : std::nullopt;
    return sampled ? snapshot->engines().at_cut(std::move(*sampled), *cell, query.cut, checkpoint)
                   : settings_.culling.select(snapshot->scene(), snapshot->engines(), query,
                                              urgency, checkpoint);
  };
}

void ServedCity::swap_in(const std::shared_ptr<const Snapshot>& snapshot) {
  // Sessions point into the old one until they hear of the change.
  const auto old = std::exchange(world_.snapshot, snapshot);
  visibility_.revise(compute_in(snapshot),
                     [this, snapshot](const Query& query, const IdSet& pvs, std::size_t age,
                                      const Checkpoint& checkpoint) {
                       return settings_.culling.still_holds(*snapshot, query, pvs, age, checkpoint);
                     });
  const Change change = snapshot->changes_over(1).value();
  IdSet removed = change.removed;
  removed.insert(removed.end(), change.removed_groups.begin(), change.removed_groups.end());
  on_change_(removed);
  if (!sampler_) return;
  sampler_->edit(scene_of(snapshot), change);
  refresh_samples(2s);
}

/// Less and less often, as each second of sampling adds less than the one before.
void ServedCity::refresh_samples(Clock::duration interval) {
  const bool is_final = sampler_->has_converged();
  world_.pixel_error = sampler_->estimated_pixel_error();
  spdlog::warn("the sampling engine can miss objects: about {:.0f} pixels in a million are wrong",
               *world_.pixel_error);
  on_change_({});
  if (is_final) return;
  refresh_timer_.expires_after(interval);
  refresh_timer_.async_wait(
      [this, interval, is_open = is_open_](const boost::system::error_code& cancelled) {
        if (!cancelled && *is_open) refresh_samples(std::min<Clock::duration>(2 * interval, 5min));
      });
}

void ServedCity::edit(std::string request, std::function<void(const wire::EditResult&)> answer) {
  // Even once this is closed, as the answer needs only the editor's connection.
  auto answer_at_home = [&network = network_, answer = std::move(answer)](wire::EditResult result) {
    boost::asio::post(network, [answer, result = std::move(result)] { answer(result); });
  };
  if (editor_) return editor_->submit(std::move(request), std::move(answer_at_home));
  wire::EditResult refusal;
  refusal.set_error(
      "edits are refused until the server has loaded its file anew; try again, or see its log");
  answer_at_home(refusal);
}

}  // namespace sightline
