#include "server/streaming/pvs_service.h"

#include <tuple>
#include <utility>

#include "common/error.h"

namespace sightline {

bool PvsService::RegionOrder::operator()(const ViewRegion& a, const ViewRegion& b) const {
  const auto key = [](const ViewRegion& region) {
    const auto* near = std::get_if<Neighbourhood>(&region);
    const Box box = near != nullptr ? Box{near->centre, {near->epsilon_m, near->climb_m, 0}}
                                    : std::get<Viewcell>(region);
    return std::tuple(box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z,
                      region.index());
  };
  return key(a) < key(b);
}

PvsService::Ticket::Ticket(PvsService& service, const ViewRegion& region, Urgency urgency,
                           Task on_ready)
    : service_(service), region_(region), on_ready_(std::move(on_ready)) {
  if (const Cached* cached = service_.cache_.find(region);
      cached != nullptr && cached->revision == service_.method_->revision) {
    pvs_ = cached->pvs;
    compute_time_ = cached->compute_time;
    ++service_.cache_hits_;
    return;
  }
  const auto [entry, is_new] = service_.jobs_.try_emplace(region);
  Job& job = entry->second;
  waiting_at_ = job.waiting.insert(job.waiting.end(), this);
  if (is_new) {
    job.queued = Clock::now();
    service_.enqueue(region, job, urgency);
  }
  hurry(urgency);
  service_.dispatch();
}

PvsService::Ticket::~Ticket() {
  if (!waiting_at_) return;
  const auto entry = service_.jobs_.find(region_);
  Job& job = entry->second;
  job.waiting.erase(*waiting_at_);
  if (job.waiting.empty() && job.place) {
    service_.queue_.erase(*job.place);
    service_.jobs_.erase(entry);
  }
}

const Pvs& PvsService::Ticket::pvs() const {
  if (!failure_.empty()) throw Error("the server could not compute visibility: {}", failure_);
  return pvs_;
}

void PvsService::Ticket::hurry(Urgency urgency) {
  if (!waiting_at_) return;
  Job& job = service_.jobs_.at(region_);
  job.urgency = std::min(job.urgency, urgency);
  if (!job.place || job.place->first <= urgency) return;
  service_.queue_.erase(*job.place);
  service_.enqueue(region_, job, urgency);
}

PvsService::PvsService(Compute compute, Threads threads, std::size_t cache_bytes)
    : method_(std::make_shared<const Method>(Method{std::move(compute)})),
      threads_(std::move(threads)),
      cache_(cache_bytes) {}

void PvsService::revise(Compute compute, StillHolds still_holds) {
  method_ = std::make_shared<const Method>(
      Method{std::move(compute), std::move(still_holds), method_->revision + 1});
}

void PvsService::enqueue(const ViewRegion& region, Job& job, Urgency urgency) {
  job.place = {urgency, arrivals_++};
  job.urgency = urgency;
  queue_.emplace(*job.place, region);
}

bool PvsService::sheds(Time now) {
  constexpr std::size_t kLongQueueEach = 32;
  constexpr double kSpareShare = 0.35;
  const bool is_busy =
      queue_.size() > kLongQueueEach * threads_.workers ||
      cell_load_.share(now) + instant_load_.share(now) > kSpareShare * threads_.workers;
  shed_count_ += is_busy ? 1 : 0;
  return is_busy;
}

void PvsService::dispatch() {
  for (; running_ < threads_.workers * threads_.jobs_each && !queue_.empty(); ++running_) {
    const ViewRegion region = queue_.extract(queue_.begin()).mapped();
    Job& job = jobs_.at(region);
    job.place.reset();
    const Cached* stale = cache_.find(region);
    threads_.post_to_worker([this, method = method_, region, urgency = job.urgency,
                             stale = stale != nullptr ? *stale : Cached{}, queued = job.queued] {
      threads_.post_home([this, region, result = work(*method, region, urgency, stale, queued)] {
        finish(region, result);
      });
    });
  }
}

PvsService::Result PvsService::work(const Method& method, const ViewRegion& region, Urgency urgency,
                                    const Cached& stale, Time queued) {
  Result result{stale};
  result.timing = {queued, Clock::now()};
  result.revision = method.revision;
  try {
    result.is_kept = stale.pvs && method.still_holds(std::get<Viewcell>(region), *stale.pvs,
                                                     method.revision - stale.revision);
    if (!result.is_kept)
      result.pvs = std::make_shared<const IdSet>(method.compute(region, urgency));
  } catch (const std::exception& error) {
    result.pvs.reset();
    result.failure = error.what();
  }
  result.timing.finished = Clock::now();
  if (!result.is_kept) result.compute_time = result.timing.finished - result.timing.started;
  return result;
}

void PvsService::finish(const ViewRegion& region, const Result& result) {
  --running_;
  const bool is_cell = std::holds_alternative<Viewcell>(region);
  if (result.pvs && is_cell)
    cache_.insert(region, static_cast<const Cached&>(result),
                  result.pvs->capacity() * sizeof(ObjectId));
  (is_cell ? cell_load_ : instant_load_)
      .add(result.timing.finished - result.timing.started, result.timing.finished);
  sets_kept_ += result.is_kept ? 1 : 0;
  if (on_computed && !result.is_kept) on_computed(region, result.timing);

  Job& job = jobs_.at(region);
  constexpr int kMostRetries = 2;
  const bool is_overtaken = result.revision != method_->revision && !job.waiting.empty();
  const bool tries_again = is_overtaken && (!is_cell || ++job.times_overtaken <= kMostRetries);
  if (tries_again) enqueue(region, job, job.urgency);
  dispatch();
  if (tries_again) return;

  // One at a time, because a callback may destroy any ticket, its own included.
  std::list<Ticket*>& waiting = job.waiting;
  while (!waiting.empty()) {
    Ticket& ticket = *waiting.front();
    waiting.pop_front();
    ticket.waiting_at_.reset();
    ticket.pvs_ = result.pvs;
    ticket.is_stale_ = is_overtaken;
    ticket.failure_ = result.failure;
    ticket.timing_ = result.timing;
    ticket.compute_time_ = result.compute_time;
    std::exchange(ticket.on_ready_, {})();
  }
  jobs_.erase(region);
}

}  // namespace sightline
