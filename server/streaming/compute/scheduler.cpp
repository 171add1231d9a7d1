#include "server/streaming/compute/scheduler.h"

#include <utility>

namespace sightline {
namespace {

/// Not a std::exception, so that the work cannot take it for a failure of its own.
struct Abandoned {};

}  // namespace

/// One run of a job. A worker reads only `is_abandoned`.
struct Scheduler::Attempt {
  explicit Attempt(Job& of) : job(&of), payer(of.payer()) {}

  /// Null once it is abandoned.
  Job* job;
  /// It pays for the last slice even if the job has gone.
  Usage payer;
  std::atomic<bool> is_abandoned = false;
  /// Set while it is paused.
  Task resume;
};

Scheduler::Job::Job(Scheduler& scheduler, Usage payer, Urgency urgency,
                    std::function<Work()> prepare)
    : scheduler_(scheduler),
      payer_(std::move(payer)),
      urgency_(urgency),
      prepare_(std::move(prepare)) {
  repeat();
}

Scheduler::Job::~Job() {
  dequeue(*this);
  scheduler_.cancelled_count_ += attempt_ ? 1 : 0;
  scheduler_.abandon(*this);
}

void Scheduler::Job::hurry(Urgency urgency) {
  if (urgency >= urgency_) return;
  urgency_ = urgency;
  arrival_ = scheduler_.arrivals_++;
  scheduler_.requeue(*this);
}

void Scheduler::Job::set_payer(Usage payer) {
  payer_ = std::move(payer);
  if (attempt_) attempt_->payer = payer_;
  scheduler_.requeue(*this);
}

void Scheduler::Job::repeat() {
  arrival_ = scheduler_.arrivals_++;
  scheduler_.enqueue(*this);
  scheduler_.dispatch();
}

Clock::duration Scheduler::longest_wait(Urgency urgency) const {
  const auto first = queue_.lower_bound({0, urgency, 0});
  if (first == queue_.end() || first->second->urgency_ != urgency) return {};
  return now() - first->second->queued_at_;
}

bool Scheduler::belongs_in_backlog(const Job& job) const {
  return job.urgency_ == Urgency::kThrottled || job.payer_.is_overdrawn(now());
}

double Scheduler::rank_of(const Job& job) {
  return job.payer_.rank() - (job.urgency_ == Urgency::kNow ? std::log(policy::kAwaitedFactor) : 0);
}

void Scheduler::enqueue(Job& job) {
  const bool is_behind = belongs_in_backlog(job);
  job.line_ = is_behind ? &backlog_ : &queue_;
  job.place_ = {is_behind ? rank_of(job) : 0, job.urgency_, job.arrival_};
  job.queued_at_ = now();
  job.line_->emplace(job.place_, &job);
}

void Scheduler::dequeue(Job& job) {
  if (job.line_ != nullptr) std::exchange(job.line_, nullptr)->erase(job.place_);
}

void Scheduler::requeue(Job& job) {
  if (job.line_ == nullptr) return;
  dequeue(job);
  enqueue(job);
}

/// A charge only ever moves a job back, so its place need not be mended until it reaches the front.
Scheduler::Job* Scheduler::next_job() {
  const auto first = [](const auto& line) { return line.empty() ? nullptr : line.begin()->second; };
  while (!queue_.empty() && belongs_in_backlog(*first(queue_))) requeue(*first(queue_));
  while (!backlog_.empty() && std::get<0>(first(backlog_)->place_) != rank_of(*first(backlog_)))
    requeue(*first(backlog_));

  if (backlog_.empty() ||
      (!queue_.empty() && backlog_wait_ < policy::kSlicesEachBacklogSlice * policy::kSlice))
    return first(queue_);
  backlog_wait_ = {};
  if (paused_.size() < policy::kPausedEachWorker * workers()) return first(backlog_);
  // One that somebody waits for may begin all the same, and put an end to one that nobody does.
  const auto is_awaited = [](const Job* job) { return job->urgency_ == Urgency::kNow; };
  if (is_awaited(first(backlog_)) && !std::ranges::all_of(paused_, is_awaited))
    return first(backlog_);
  return std::ranges::min(paused_, {}, [](const Job* job) { return rank_of(*job); });
}

void Scheduler::dispatch() {
  while (running_ < threads_.workers * threads_.jobs_each) {
    Job* const job = next_job();
    if (job == nullptr) return;
    dequeue(*job);
    if (job->attempt_) {
      resume(*job->attempt_);
      continue;
    }
    ++running_;
    job->time_worked_ = {};
    job->attempt_ = std::make_shared<Attempt>(*job);
    threads_.post_to_worker(
        [this, attempt = job->attempt_, work = job->prepare_()] { run(attempt, work); });
  }
}

void Scheduler::run(const std::shared_ptr<Attempt>& attempt, const Work& work) {
  Time start = now();
  Clock::duration computed = threads_.processor_time();
  const auto spend = [&] {
    const Clock::duration before = std::exchange(computed, threads_.processor_time());
    return Spent{now() - start, computed - before};
  };
  const auto step_aside = [&](const Task& resume) {
    threads_.post_home(
        [this, attempt, spent = spend(), resume] { on_paused(*attempt, spent, resume); });
  };
  const Checkpoint checkpoint([&] {
    if (!attempt->is_abandoned && threads_.pause && now() - start >= policy::kSlice) {
      if (!threads_.pause(step_aside)) throw Abandoned{};
      start = now();
    }
    if (attempt->is_abandoned) throw Abandoned{};
  });
  Task finish;
  try {
    checkpoint();
    finish = work(checkpoint);
  } catch (const Abandoned&) {
    // Its worker must still be taken back.
  }
  threads_.post_home([this, attempt, spent = spend(), finish = std::move(finish)] {
    on_finished(*attempt, spent, finish);
  });
}

void Scheduler::take_back(Attempt& attempt, Spent spent) {
  --running_;
  const bool was_behind = attempt.job == nullptr || belongs_in_backlog(*attempt.job);
  if (!was_behind && !backlog_.empty()) {
    const bool is_even = backlog_.begin()->second->urgency_ == Urgency::kNow &&
                         attempt.job->urgency_ != Urgency::kNow;
    backlog_wait_ += spent.passed * (is_even ? policy::kSlicesEachBacklogSlice : 1);
  }
  attempt.payer.charge(spent.computing, now());
  if (attempt.job != nullptr) attempt.job->time_worked_ += spent.passed;
}

void Scheduler::on_paused(Attempt& attempt, Spent spent, Task resume_it) {
  take_back(attempt, spent);
  attempt.resume = std::move(resume_it);
  if (attempt.job == nullptr) return resume(attempt);
  Job& job = *attempt.job;
  paused_.push_back(&job);
  // Jobs that began in the queue can turn out long. One too many starts over, when there is room.
  const std::size_t most = (policy::kPausedEachWorker + threads_.jobs_each) * workers();
  if (paused_.size() > most) {
    const auto idle = std::ranges::find_if(paused_, [&](const Job* other) {
      return other->urgency_ != Urgency::kNow && belongs_in_backlog(*other);
    });
    Job& loser = job.urgency_ == Urgency::kNow && idle != paused_.end() ? **idle : job;
    if (belongs_in_backlog(loser)) abandon(loser);
  }
  enqueue(job);
  dispatch();
}

void Scheduler::on_finished(Attempt& attempt, Spent spent, const Task& finish) {
  take_back(attempt, spent);
  if (attempt.job != nullptr) {
    attempt.job->attempt_.reset();
    if (finish) finish();  // It may destroy the job.
  }
  dispatch();
}

void Scheduler::resume(Attempt& attempt) {
  ++running_;
  std::erase(paused_, attempt.job);
  std::exchange(attempt.resume, {})();
}

void Scheduler::abandon(Job& job) {
  const std::shared_ptr<Attempt> attempt = std::exchange(job.attempt_, nullptr);
  if (!attempt) return;
  attempt->is_abandoned = true;
  if (attempt->resume) resume(*attempt);  // So that it unwinds.
  attempt->job = nullptr;
}

}  // namespace sightline
