#include "server/streaming/pvs_service.h"

#include <tuple>
#include <utility>

#include "common/error.h"

namespace sightline {

bool PvsService::CellOrder::operator()(const Viewcell& a, const Viewcell& b) const {
  const auto key = [](const Viewcell& c) {
    return std::tie(c.min.x, c.min.y, c.min.z, c.max.x, c.max.y, c.max.z);
  };
  return key(a) < key(b);
}

PvsService::Ticket::Ticket(PvsService& service, const Viewcell& cell, Urgency urgency,
                           Task on_ready)
    : service_(service), cell_(cell), on_ready_(std::move(on_ready)) {
  if (const Pvs* cached = service_.cache_.find(cell)) {
    pvs_ = *cached;
    return;
  }
  const auto [entry, is_new] = service_.jobs_.try_emplace(cell);
  Job& job = entry->second;
  waiting_at_ = job.waiting.insert(job.waiting.end(), this);
  if (is_new) service_.enqueue(cell, job, urgency);
  if (urgency == Urgency::kNow) hurry();
  service_.dispatch();
}

PvsService::Ticket::~Ticket() {
  if (!waiting_at_) return;
  const auto entry = service_.jobs_.find(cell_);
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
  Job& job = service_.jobs_.at(cell_);
  if (!job.place || job.place->first == Urgency::kNow) return;
  service_.queue_.erase(*job.place);
  service_.enqueue(cell_, job, Urgency::kNow);
}

PvsService::PvsService(std::function<IdSet(const Viewcell&)> compute, Threads threads,
                       std::size_t cache_bytes)
    : compute_(std::move(compute)), threads_(std::move(threads)), cache_(cache_bytes) {}

void PvsService::enqueue(const Viewcell& cell, Job& job, Urgency urgency) {
  job.place = {urgency, arrivals_++};
  queue_.emplace(*job.place, cell);
}

void PvsService::dispatch() {
  for (; running_ < threads_.workers && !queue_.empty(); ++running_) {
    const Viewcell cell = queue_.extract(queue_.begin()).mapped();
    jobs_.at(cell).place.reset();
    threads_.post_to_worker([this, cell] {
      Pvs pvs;
      std::string failure;
      try {
        pvs = std::make_shared<const IdSet>(compute_(cell));
      } catch (const std::exception& error) {
        failure = error.what();
      }
      threads_.post_home([this, cell, pvs, failure] { finish(cell, pvs, failure); });
    });
  }
}

void PvsService::finish(const Viewcell& cell, const Pvs& pvs, const std::string& failure) {
  --running_;
  dispatch();
  if (pvs) cache_.insert(cell, pvs, pvs->capacity() * sizeof(ObjectId));

  // One at a time, because a callback may destroy any ticket, its own included.
  std::list<Ticket*>& waiting = jobs_.at(cell).waiting;
  while (!waiting.empty()) {
    Ticket& ticket = *waiting.front();
    waiting.pop_front();
    ticket.waiting_at_.reset();
    ticket.pvs_ = pvs;
    ticket.failure_ = failure;
    std::exchange(ticket.on_ready_, {})();
  }
  jobs_.erase(cell);
}

}  // namespace sightline
