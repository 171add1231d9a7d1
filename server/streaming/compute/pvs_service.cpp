#include "server/streaming/compute/pvs_service.h"

#include <tuple>
#include <utility>

#include "common/error.h"

namespace sightline {

bool PvsService::QueryOrder::operator()(const Query& a, const Query& b) const {
  // Nearly all differ here already.
  const auto place = [](const Query& query) {
    const auto* near = std::get_if<Neighbourhood>(&query.region);
    const Vec3& point = near != nullptr ? near->centre : std::get<Viewcell>(query.region).min;
    return std::pair(point.x, point.y);
  };
  if (place(a) != place(b)) return place(a) < place(b);
  const auto corners = [](const Box& box) {
    return std::array{box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z};
  };
  const auto key = [&](const Query& query) {
    const auto* near = std::get_if<Neighbourhood>(&query.region);
    const Box box = near != nullptr ? Box{near->centre, {near->epsilon_m, near->climb_m, 0}}
                                    : std::get<Viewcell>(query.region);
    const Cut::Focus& focus = query.cut.focus;
    return std::tuple(corners(box), query.region.index(), query.cut.tolerance_radians,
                      corners(query.cut.anchor), query.cut.is_from_the_street,
                      query.cut.nearest_group_m, query.is_for_sides, focus.tolerance_radians,
                      corners(focus.eyes), focus.open, focus.gaze.heading, focus.gaze.half_width,
                      query.cut.aside_factor);
  };
  return key(a) < key(b);
}

PvsService::Ticket::Ticket(PvsService& service, const Query& query, Urgency urgency,
                           Scheduler::Task on_ready, Usage usage)
    : service_(service), query_(query), on_ready_(std::move(on_ready)), usage_(std::move(usage)) {
  if (const Cached* cached = service.cache_.find(query, usage_.cache_use(service.scheduler_.now()));
      cached != nullptr && cached->revision == service.method_->revision) {
    pvs_ = cached->pvs;
    compute_time_ = cached->compute_time;
    ++service.cache_hits_;
    return;
  }
  const auto [entry, is_new] = service.requests_.try_emplace(query);
  Request& request = entry->second;
  waiting_at_ = request.waiting.insert(request.waiting.end(), this);
  hurry(urgency);
  if (is_new) {
    request.queued = Clock::now();
    request.job.emplace(service.scheduler_, usage_, urgency,
                        [&service, query] { return service.prepare(query); });
  } else if (request.job && usage_.rank() < request.job->payer().rank()) {
    request.job->set_payer(usage_);  // Or this client would wait for another's debts.
  }
}

PvsService::Ticket::~Ticket() {
  if (!waiting_at_) return;
  const auto entry = service_.requests_.find(query_);
  Request& request = entry->second;
  request.waiting.erase(*waiting_at_);
  if (!request.job) return;
  if (request.waiting.empty()) {
    service_.requests_.erase(entry);
  } else if (request.job->payer() == usage_) {
    request.job->set_payer(request.waiting.front()->usage_);
  }
}

const Pvs& PvsService::Ticket::pvs() const {
  if (!failure_.empty()) throw Error("the server could not compute visibility: {}", failure_);
  return pvs_;
}

void PvsService::Ticket::hurry(Urgency urgency) {
  if (!waiting_at_) return;
  Request& request = service_.requests_.at(query_);
  request.urgency = std::min(request.urgency, urgency);
  if (request.job) request.job->hurry(urgency);
}

PvsService::PvsService(Compute compute, Scheduler& scheduler, std::size_t cache_bytes,
                       Shared* shared)
    : method_(std::make_shared<const Method>(Method{std::move(compute)})),
      scheduler_(scheduler),
      cache_(cache_bytes),
      shared_(shared) {}

void PvsService::revise(Compute compute, StillHolds still_holds) {
  method_ = std::make_shared<const Method>(
      Method{std::move(compute), std::move(still_holds), method_->revision + 1});
}

bool PvsService::is_swamped(Time now) {
  const bool is_behind =
      scheduler_.queue_length() > policy::kLongQueueEachWorker * scheduler_.workers() &&
      scheduler_.longest_wait(Urgency::kPrefetch) > policy::kLongPrefetchWait;
  if (is_behind || cell_load_.share(now) > policy::kSwampedShare * scheduler_.workers())
    swamped_until_ = now + policy::kSwampedMemory;
  return now < swamped_until_;
}

bool PvsService::sheds(const Usage& usage, Time now) {
  std::size_t ahead = scheduler_.queue_length();
  double load = cell_load_.share(now) + instant_load_.share(now);
  if (usage.is_overdrawn(scheduler_.now())) {
    ahead += scheduler_.backlog_length();
    load += overdrawn_load_.share(now);
  }
  const bool is_busy = is_pressed || ahead > policy::kLongQueueEachWorker * scheduler_.workers() ||
                       load > policy::kOptionalShare * scheduler_.workers();
  shed_count_ += is_busy ? 1 : 0;
  return is_busy;
}

Scheduler::Work PvsService::prepare(const Query& query) {
  const Cached* stale = cache_.find(query, CacheUse::kGuest);
  const Request& request = requests_.at(query);
  Shared* const shared = std::holds_alternative<Viewcell>(query.region) ? shared_ : nullptr;
  // A job may start as it is made, so it is the first in line who says how the cache is used.
  const CacheUse use = request.waiting.front()->usage_.cache_use(scheduler_.now());
  return [this, method = method_, query, urgency = request.urgency, shared, use,
          stale = stale != nullptr ? *stale : Cached{}](const Checkpoint& checkpoint) {
    const auto known = shared != nullptr ? shared->find(query, use) : std::nullopt;
    const bool is_known = known && known->revision == method->revision;
    const Result result = is_known ? Result{*known, Result::Source::kShared, {}, Clock::now()}
                                   : work(*method, query, urgency, stale, checkpoint);
    if (shared != nullptr && !is_known && result.pvs)
      shared->insert(query, result, result.pvs->capacity() * sizeof(ObjectId), use);
    return [this, query, result] { finish(query, result); };
  };
}

PvsService::Result PvsService::work(const Method& method, const Query& query, Urgency urgency,
                                    const Cached& stale, const Checkpoint& checkpoint) {
  Result result{stale};
  result.revision = method.revision;
  try {
    if (stale.pvs &&
        method.still_holds(query, *stale.pvs, method.revision - stale.revision, checkpoint)) {
      result.source = Result::Source::kKept;
    } else {
      const Time start = Clock::now();
      IdSet ids = method.compute(query, urgency, checkpoint);
      ids.shrink_to_fit();
      result.pvs = std::make_shared<const IdSet>(std::move(ids));
      result.compute_time = Clock::now() - start;
    }
  } catch (const std::exception& error) {
    result.pvs.reset();
    result.failure = error.what();
  }
  result.finished = Clock::now();
  return result;
}

void PvsService::finish(const Query& query, Result result) {
  Request& request = requests_.at(query);
  const Clock::duration worked = request.job->time_worked();
  const Timing timing{request.queued, result.finished - worked, result.finished};
  const CacheUse use = request.job->payer().cache_use(scheduler_.now());
  const bool is_cell = std::holds_alternative<Viewcell>(query.region);
  const bool is_computed = result.source == Result::Source::kComputed;
  if (is_computed) result.compute_time = worked;  // Without its pauses.
  if (result.pvs && is_cell)
    cache_.insert(query, result, result.pvs->capacity() * sizeof(ObjectId), use);
  LoadGauge& tier_load = is_cell ? cell_load_ : instant_load_;
  (use == CacheUse::kGuest ? overdrawn_load_ : tier_load).add(worked, result.finished);
  sets_kept_ += result.source == Result::Source::kKept ? 1 : 0;
  cache_hits_ += result.source == Result::Source::kShared ? 1 : 0;
  if (on_computed && is_computed) on_computed(query.region, timing);

  const bool is_overtaken = result.revision != method_->revision;
  if (is_overtaken && (!is_cell || ++request.times_overtaken <= policy::kMostRetries))
    return request.job->repeat();

  // One at a time, because a callback may destroy any ticket, its own included.
  request.job.reset();
  while (!request.waiting.empty()) {
    Ticket& ticket = *request.waiting.front();
    request.waiting.pop_front();
    ticket.waiting_at_.reset();
    ticket.pvs_ = result.pvs;
    ticket.is_stale_ = is_overtaken;
    ticket.failure_ = result.failure;
    ticket.timing_ = timing;
    ticket.compute_time_ = result.compute_time;
    std::exchange(ticket.on_ready_, {})();
  }
  requests_.erase(query);
}

}  // namespace sightline
