#include "server/net/city_shard.h"

#include <boost/asio/post.hpp>

#include "server/net/served_city.h"

namespace sightline {

CityShard::CityShard(boost::asio::io_context& network, ServedCity& city,
                     std::shared_ptr<const Snapshot> snapshot, unsigned count)
    : network_(network),
      city_(city),
      workers_(threads_of(city.worker_pool_, (city.settings_.worker_threads + count - 1) / count)),
      readers_(threads_of(city.reader_pool_, 1)),
      pieces_(city.piece_maker_, readers_, city.piece_budget_.each),
      visibility_({}, workers_, city.set_budget_.each,
                  city.set_budget_.shared > 0 ? &city.shared_sets_ : nullptr),
      world_{.snapshot = std::move(snapshot),
             .culling = city.settings_.culling.to_string(),
             .workers = workers_,
             .visibility = visibility_,
             .pieces = pieces_,
             .offers_instant = city.offers_instant(),
             .places = &city.places_,
             .heartbeat = city.settings_.heartbeat} {
  world_.set_bytes /= count;
  for (const auto& [name, engine] : engine_names()) {
    if (engine == city.settings_.culling.engine.engine) world_.engine = name;
  }
  visibility_.revise(city.compute_in(world_.snapshot), {});
}

void CityShard::open(std::function<void(const IdSet&)> on_change) {
  on_change_ = std::move(on_change);
  *is_open_ = true;
  if (!city_.is_indexing_.test_and_set()) index_places();
}

void CityShard::index_places() {
  if (world_.scene().object_count() > policy::kMostObjectsIndexedAhead) return;
  const auto work = [&places = city_.places_](const Checkpoint& checkpoint) {
    places.index(checkpoint);
    return true;
  };
  indexing_.emplace(workers_, Usage(), Urgency::kPrefetch, work, [this] { indexing_.reset(); });
}

void CityShard::close() {
  indexing_.reset();
  *is_open_ = false;
}

void CityShard::post_home(Scheduler::Task task) {
  boost::asio::post(network_, [is_open = is_open_, task = std::move(task)] {
    if (*is_open) task();
  });
}

Scheduler::Threads CityShard::threads_of(WorkerPool& pool, unsigned count) {
  return {.workers = count,
          .post_to_worker = std::bind_front(&WorkerPool::post, &pool),
          .post_home = std::bind_front(&CityShard::post_home, this),
          .jobs_each = 2,
          .pause = std::bind_front(&WorkerPool::pause, &pool)};
}

void CityShard::swap_in(std::shared_ptr<const Snapshot> snapshot) {
  post_home([this, snapshot = std::move(snapshot)] {
    // Sessions point into the old one until they hear of the change.
    const auto old = std::exchange(world_.snapshot, snapshot);
    visibility_.revise(city_.compute_in(snapshot), city_.check_in(snapshot));
    const Change change = snapshot->changes_over(1).value();
    IdSet removed = change.removed;
    removed.insert(removed.end(), change.removed_groups.begin(), change.removed_groups.end());
    on_change_(removed);
  });
}

void CityShard::take_samples(double pixel_error) {
  post_home([this, pixel_error] {
    world_.pixel_error = pixel_error;
    on_change_({});
  });
}

}  // namespace sightline
