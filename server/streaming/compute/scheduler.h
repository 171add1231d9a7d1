#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <variant>
#include <vector>

#include "common/checkpoint.h"
#include "common/processor_time.h"
#include "server/streaming/compute/usage.h"

namespace sightline {

enum class Urgency {
  /// A client has nothing right to draw without it.
  kNow,
  kPrefetch,
  /// It would only save a client some triangles.
  kOptional,
  /// Its client jumps about faster than anyone travels, and must not hold up the others.
  kThrottled,
};

/// Shares a pool of workers between clients.
///
/// Jobs run by urgency, a slice of time at a go. Those of a client that is throttled, or has
/// overdrawn its Usage, go to the backlog. That gets the time that is left, but no less than
/// about a fifth, and serves first whoever has had least. A job there that is wanted now, such as a
/// flier's view or a search, is near the front, and shares evenly with the others' prefetch.
///
///     queued --> running --> done
///                 ^   |
///                 |   v  at the first checkpoint after its slice
///                paused
///
/// It belongs to one thread, its home, and so needs no locks: a worker is handed a job and posts
/// what became of it home.
class Scheduler {
  struct Attempt;
  /// The client's rank, in the backlog; then the urgency, and the order of arrival.
  using Place = std::tuple<double, Urgency, std::uint64_t>;

 public:
  using Task = std::function<void()>;
  /// Runs on a worker, and returns what to do at home. It throws only what the checkpoint throws.
  using Work = std::function<Task(const Checkpoint&)>;

  struct Threads {
    unsigned workers = 1;
    std::function<void(Task)> post_to_worker;
    std::function<void(Task)> post_home;
    /// With more than one in hand, a worker need not wait for the home thread between jobs.
    unsigned jobs_each = 1;
    /// As WorkerPool::pause(). Without it, a job runs to its end.
    std::function<bool(const std::function<void(Task resume)>&)> pause;
    std::function<Time()> now = Clock::now;
    /// Clients pay by this, so that they are not all overdrawn when other programs take the cores.
    std::function<Clock::duration()> processor_time = thread_processor_time;
  };

  /// To destroy it withdraws it or, if it has begun, ends it at its next checkpoint.
  class Job {
   public:
    /// `prepare` is called at home when its turn comes; again, if it has to start over.
    Job(Scheduler& scheduler, Usage payer, Urgency urgency, std::function<Work()> prepare);
    ~Job();
    Job(const Job&) = delete;
    Job& operator=(const Job&) = delete;

    /// Raises its urgency, if it was lower.
    void hurry(Urgency urgency);

    const Usage& payer() const { return payer_; }
    void set_payer(Usage payer);

    /// On a worker, without the pauses.
    Clock::duration time_worked() const { return time_worked_; }

    /// Queues it once more, after it is done.
    void repeat();

   private:
    friend class Scheduler;

    Scheduler& scheduler_;
    Usage payer_;
    Urgency urgency_;
    std::function<Work()> prepare_;
    std::uint64_t arrival_ = 0;
    Time queued_at_;
    Clock::duration time_worked_{};
    /// Null unless it is queued or paused.
    std::map<Place, Job*>* line_ = nullptr;
    Place place_;
    /// Null unless it is running or paused.
    std::shared_ptr<Attempt> attempt_;
  };

  /// It must outlive its jobs, and the tasks that it posts.
  explicit Scheduler(Threads threads) : threads_(std::move(threads)) {}

  unsigned workers() const { return threads_.workers; }
  Time now() const { return threads_.now(); }

  /// The jobs that wait, outside the backlog and in it.
  std::size_t queue_length() const { return queue_.size(); }
  std::size_t backlog_length() const { return backlog_.size(); }

  /// For how long the oldest of that urgency has waited in the queue.
  Clock::duration longest_wait(Urgency urgency) const;

  /// How many were ended while they ran.
  std::uint64_t cancelled_count() const { return cancelled_count_; }

 private:
  struct Spent {
    Clock::duration passed;
    Clock::duration computing;
  };

  static double rank_of(const Job& job);
  bool belongs_in_backlog(const Job& job) const;
  void enqueue(Job& job);
  static void dequeue(Job& job);
  void requeue(Job& job);
  Job* next_job();
  void dispatch();
  void run(const std::shared_ptr<Attempt>& attempt, const Work& work);
  void take_back(Attempt& attempt, Spent spent);
  void on_paused(Attempt& attempt, Spent spent, Task resume_it);
  void on_finished(Attempt& attempt, Spent spent, const Task& finish);
  void resume(Attempt& attempt);
  void abandon(Job& job);

  Threads threads_;
  std::map<Place, Job*> queue_;
  std::map<Place, Job*> backlog_;
  std::vector<Job*> paused_;
  /// The work done since the backlog last had a turn.
  Clock::duration backlog_wait_{};
  std::uint64_t arrivals_ = 0;
  std::uint64_t cancelled_count_ = 0;
  unsigned running_ = 0;
};

/// A job for one client, with a result.
template <typename Result>
class Future {
 public:
  /// `work` runs on a worker, and then `on_ready` at home.
  Future(Scheduler& scheduler, const Usage& payer, Urgency urgency,
         std::function<Result(const Checkpoint&)> work, Scheduler::Task on_ready)
      : job_(scheduler, payer, urgency, [this, work, on_ready] {
          return [this, work, on_ready](const Checkpoint& checkpoint) -> Scheduler::Task {
            return [this, on_ready, outcome = outcome_of(work, checkpoint)]() mutable {
              outcome_ = std::move(outcome);
              on_ready();
            };
          };
        }) {}

  bool is_ready() const { return outcome_.has_value(); }
  void hurry(Urgency urgency) { job_.hurry(urgency); }

  /// Once it is ready. Throws what the work threw.
  Result take() {
    if (const auto* failure = std::get_if<std::exception_ptr>(&*outcome_))
      std::rethrow_exception(*failure);
    return std::get<Result>(std::move(*outcome_));
  }

 private:
  using Outcome = std::variant<Result, std::exception_ptr>;

  static Outcome outcome_of(const std::function<Result(const Checkpoint&)>& work,
                            const Checkpoint& checkpoint) {
    try {
      return work(checkpoint);
    } catch (const std::exception&) {
      return std::current_exception();
    }
  }

  std::optional<Outcome> outcome_;
  Scheduler::Job job_;
};

}  // namespace sightline
