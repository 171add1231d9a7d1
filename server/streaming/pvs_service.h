#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "common/id_set.h"
#include "common/lru_cache.h"
#include "common/viewcell_grid.h"

namespace sightline {

using Pvs = std::shared_ptr<const IdSet>;

/// Computes sets for all clients on a pool of workers. Requests for one cell share a computation,
/// results are kept in a bounded cache, and work that nobody waits for any more is dropped.
///
/// It belongs to one thread, its home, and so needs no locks: a worker is handed one cell at a time
/// and posts the result home.
class PvsService {
 public:
  using Task = std::function<void()>;

  struct Threads {
    unsigned workers = 1;
    std::function<void(Task)> post_to_worker;
    std::function<void(Task)> post_home;
  };

  enum class Urgency { kNow, kPrefetch };

  /// A claim on one cell's set. To destroy it withdraws the request.
  class Ticket {
   public:
    /// `on_ready` is called later, on the home thread, unless the set is in the cache.
    Ticket(PvsService& service, const Viewcell& cell, Urgency urgency, Task on_ready);
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    /// Null until it is ready. Throws Error if the computation failed.
    const Pvs& pvs() const;

    /// Moves the request ahead of all prefetching.
    void hurry();

   private:
    friend class PvsService;

    PvsService& service_;
    Viewcell cell_;
    Task on_ready_;
    Pvs pvs_;
    std::string failure_;
    std::optional<std::list<Ticket*>::iterator> waiting_at_;
  };

  /// `compute` runs on the workers. The service must outlive its tickets and its tasks.
  PvsService(std::function<IdSet(const Viewcell&)> compute, Threads threads,
             std::size_t cache_bytes);

  std::size_t queue_length() const { return queue_.size(); }

 private:
  struct CellOrder {
    bool operator()(const Viewcell& a, const Viewcell& b) const;
  };
  using Place = std::pair<Urgency, std::uint64_t>;
  struct Job {
    std::list<Ticket*> waiting;
    std::optional<Place> place;  // In the queue; nothing once it runs.
  };

  void enqueue(const Viewcell& cell, Job& job, Urgency urgency);
  void dispatch();
  void finish(const Viewcell& cell, const Pvs& pvs, const std::string& failure);

  std::function<IdSet(const Viewcell&)> compute_;
  Threads threads_;
  LruCache<Viewcell, Pvs, CellOrder> cache_;
  std::map<Viewcell, Job, CellOrder> jobs_;
  std::map<Place, Viewcell> queue_;
  std::uint64_t arrivals_ = 0;
  unsigned running_ = 0;
};

}  // namespace sightline
