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
  if (const auto* cached = service_.cache_.find(region)) {
    std::tie(pvs_, compute_time_) = *cached;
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
  if (urgency == Urgency::kNow) hurry();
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

void PvsService::Ticket::hurry() {
  if (!waiting_at_) return;
  Job& job = service_.jobs_.at(region_);
  if (!job.place || job.place->first == Urgency::kNow) return;
  service_.queue_.erase(*job.place);
  service_.enqueue(region_, job, Urgency::kNow);
}

PvsService::PvsService(Compute compute, Threads threads, std::size_t cache_bytes)
    : compute_(std::move(compute)), threads_(std::move(threads)), cache_(cache_bytes) {}

void PvsService::enqueue(const ViewRegion& region, Job& job, Urgency urgency) {
  job.place = {urgency, arrivals_++};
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
    const Urgency urgency = std::exchange(job.place, std::nullopt)->first;
    threads_.post_to_worker([this, region, urgency, queued = job.queued] {
      Result result{.timing = {queued, Clock::now()}};
      try {
        result.pvs = std::make_shared<const IdSet>(compute_(region, urgency));
      } catch (const std::exception& error) {
        result.failure = error.what();
      }
      result.timing.finished = Clock::now();
      threads_.post_home([this, region, result] { finish(region, result); });
    });
  }
}

void PvsService::finish(const ViewRegion& region, const Result& result) {
  --running_;
  dispatch();
  const bool is_cell = std::holds_alternative<Viewcell>(region);
  const Clock::duration compute_time = result.timing.finished - result.timing.started;
  if (result.pvs && is_cell)
    cache_.insert(region, {result.pvs, compute_time}, result.pvs->capacity() * sizeof(ObjectId));
  (is_cell ? cell_load_ : instant_load_).add(compute_time, result.timing.finished);
  if (on_computed) on_computed(region, result.timing);

  // One at a time, because a callback may destroy any ticket, its own included.
  std::list<Ticket*>& waiting = jobs_.at(region).waiting;
  while (!waiting.empty()) {
    Ticket& ticket = *waiting.front();
    waiting.pop_front();
    ticket.waiting_at_.reset();
    ticket.pvs_ = result.pvs;
    ticket.failure_ = result.failure;
    ticket.timing_ = result.timing;
    ticket.compute_time_ = compute_time;
    std::exchange(ticket.on_ready_, {})();
  }
  jobs_.erase(region);
}

}  // namespace sightline
