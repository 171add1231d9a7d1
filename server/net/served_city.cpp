#include "server/net/served_city.h"

#include <spdlog/spdlog.h>
#include <boost/asio/post.hpp>

#include "server/edit/editor.h"
#include "server/net/heap.h"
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

ServedCity::ServedCity(boost::asio::io_context& control,
                       std::deque<boost::asio::io_context>& networks,
                       const std::filesystem::path& path, const ServerSettings& settings)
    : control_(control),
      settings_(settings),
      file_(std::make_shared<ServedFile>(path)),
      loaded_(file_->load(settings.culling.engine)),
      places_(path, loaded_->info(), loaded_->scene().bounds()),
      piece_budget_(settings.mesh_cache_bytes, networks.size()),
      set_budget_(is_sampling(settings.culling) ? 0 : settings.pvs_cache_bytes, networks.size()),
      piece_maker_(*loaded_, std::bind_front(&ServedFile::read, file_.get()), piece_budget_.shared,
                   networks.size()),
      refresh_timer_(control),
      worker_pool_(settings.worker_threads) {
  std::shared_ptr<const Snapshot> snapshot = std::move(loaded_);
  if (!settings.credentials.admin_token.empty() || settings.redis) {
    editor_ = std::make_shared<Editor>(path, file_->watch(), std::move(snapshot), settings.redis);
    snapshot = editor_->first_snapshot();
    names_ = std::make_shared<const CityFile>(path);
    names_->database().set_patience(100ms);
  }
  if (is_sampling(settings.culling))
    sampler_ = std::make_unique<BackgroundSampler>(path, scene_of(snapshot));
  if (file_->watch().status().kind != FileStatus::Kind::kSound)
    throw Error("{}: changed while it was being loaded; try again", path.string());
  for (boost::asio::io_context& network : networks)
    shards_.emplace_back(network, *this, snapshot, static_cast<unsigned>(networks.size()));
}

ServedCity::~ServedCity() = default;

void ServedCity::open() {
  *is_open_ = true;
  if (sampler_) refresh_samples(2s);
  if (!editor_) return;
  editor_->start(
      [this, &control = control_, is_open = is_open_](const std::shared_ptr<const Snapshot>& next) {
        boost::asio::post(control, [this, is_open, next] {
          if (*is_open) publish(next);
        });
        trim_heap();  // Or what a run of edits needed for its groups would add up.
      });
}

void ServedCity::close() {
  *is_open_ = false;
  refresh_timer_.cancel();
}

bool ServedCity::offers_instant() const {
  return settings_.offers_instant && !is_sampling(settings_.culling) &&
         settings_.culling.method == Culling::Method::kPvs;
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

PvsService::StillHolds ServedCity::check_in(const std::shared_ptr<const Snapshot>& snapshot) const {
  return [this, snapshot](const Query& query, const IdSet& pvs, std::size_t age,
                          const Checkpoint& checkpoint) {
    return settings_.culling.still_holds(*snapshot, query, pvs, age, checkpoint);
  };
}

void ServedCity::publish(const std::shared_ptr<const Snapshot>& snapshot) {
  for (CityShard& shard : shards_) shard.swap_in(snapshot);
  if (!sampler_) return;
  sampler_->edit(scene_of(snapshot), snapshot->changes_over(1).value());
  refresh_samples(2s);
}

/// Less and less often, as each second of sampling adds less than the one before.
void ServedCity::refresh_samples(Clock::duration interval) {
  const bool is_final = sampler_->has_converged();
  const double pixel_error = sampler_->estimated_pixel_error();
  spdlog::warn("the sampling engine can miss objects: about {:.0f} pixels in a million are wrong",
               pixel_error);
  for (CityShard& shard : shards_) shard.take_samples(pixel_error);
  if (is_final) return;
  refresh_timer_.expires_after(interval);
  refresh_timer_.async_wait(
      [this, interval, is_open = is_open_](const boost::system::error_code& cancelled) {
        if (!cancelled && *is_open) refresh_samples(std::min<Clock::duration>(2 * interval, 5min));
      });
}

void ServedCity::edit(std::string request, std::function<void(const wire::EditResult&)> answer) {
  if (*is_open_ && editor_) {
    return editor_->submit(std::move(request), [&control = control_, answer = std::move(answer)](
                                                   const wire::EditResult& result) {
      boost::asio::post(control, [answer, result] { answer(result); });
    });
  }
  wire::EditResult refusal;
  refusal.set_error(
      "edits are refused until the server has loaded its file anew; try again, or see its log");
  answer(refusal);
}

}  // namespace sightline
