#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "common/clock.h"
#include "common/id_set.h"
#include "common/lru_cache.h"
#include "common/neighbourhood.h"
#include "common/viewcell_grid.h"
#include "server/streaming/load_gauge.h"

namespace sightline {

using Pvs = std::shared_ptr<const IdSet>;

/// What a set is wanted for.
using ViewRegion = std::variant<Viewcell, Neighbourhood>;

/// Computes sets for all clients on a pool of workers. Requests for one cell share a computation,
/// the sets of cells are kept in a bounded cache, and work that nobody waits for any more is
/// dropped.
///
/// It belongs to one thread, its home, and so needs no locks: a worker is handed a region
/// and posts the result home.
class PvsService {
 public:
  using Task = std::function<void()>;

  struct Threads {
    unsigned workers = 1;
    std::function<void(Task)> post_to_worker;
    std::function<void(Task)> post_home;
    /// With more than one in hand, a worker need not wait for the home thread between jobs.
    unsigned jobs_each = 1;
  };

  enum class Urgency {
    /// A client has nothing right to draw without it.
    kNow,
    kPrefetch,
    /// It would only save a client some triangles.
    kOptional,
    /// Its client jumps about faster than anyone travels, and must not hold up the others.
    kRestless,
  };

  using Compute = std::function<IdSet(const ViewRegion&, Urgency)>;
  /// Whether a set that was computed so many revisions ago is good still.
  using StillHolds = std::function<bool(const Viewcell&, const IdSet&, std::size_t)>;

  /// A claim on one cell's set. To destroy it withdraws the request.
  class Ticket {
   public:
    /// `on_ready` is called later, on the home thread, unless the set is in the cache.
    Ticket(PvsService& service, const ViewRegion& region, Urgency urgency, Task on_ready);
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    bool is_waiting() const { return waiting_at_.has_value(); }

    /// Null until it is ready. Throws Error if the computation failed.
    const Pvs& pvs() const;
    /// A set is of the revision at which it became ready, unless edits kept coming faster than a
    /// cell could be computed. It is then of an earlier one, and should be asked for again.
    bool is_stale() const { return is_stale_; }
    /// All zero for a set from the cache, which still knows how long it took.
    const Timing& timing() const { return timing_; }
    Clock::duration compute_time() const { return compute_time_; }

    /// Raises the urgency of the request, if it was lower.
    void hurry(Urgency urgency = Urgency::kNow);

   private:
    friend class PvsService;

    PvsService& service_;
    ViewRegion region_;
    Task on_ready_;
    Pvs pvs_;
    bool is_stale_ = false;
    Timing timing_;
    Clock::duration compute_time_{};
    std::string failure_;
    std::optional<std::list<Ticket*>::iterator> waiting_at_;
  };

  /// `compute` runs on the workers. The service must outlive its tickets and its tasks.
  PvsService(Compute compute, Threads threads, std::size_t cache_bytes);

  /// The scene has changed. Nothing is thrown away: a cached set is put to `still_holds`, on a
  /// worker, when it is next asked for.
  void revise(Compute compute, StillHolds still_holds);

  unsigned workers() const { return threads_.workers; }
  std::size_t queue_length() const { return queue_.size(); }
  std::uint64_t cache_hits() const { return cache_hits_; }
  /// How many sets were found good after an edit, and so not computed again.
  std::uint64_t sets_kept() const { return sets_kept_; }
  std::size_t cache_bytes() const { return cache_.size_bytes(); }

  /// The share of the workers' time that went on cells in the last few seconds.
  double load(Time now) const { return cell_load_.share(now) / threads_.workers; }

  /// Whether a piece of optional work is refused, because it would wait long, or crowd out the
  /// rest.
  bool sheds(Time now);
  std::uint64_t shed_count() const { return shed_count_; }

  /// Called on the home thread after each computation.
  std::function<void(const ViewRegion&, const Timing&)> on_computed;

 private:
  struct RegionOrder {
    bool operator()(const ViewRegion& a, const ViewRegion& b) const;
  };
  struct Method {
    Compute compute;
    StillHolds still_holds;
    std::size_t revision = 0;
  };
  struct Cached {
    Pvs pvs;
    Clock::duration compute_time{};
    std::size_t revision = 0;
  };
  struct Result : Cached {
    bool is_kept = false;
    std::string failure;
    Timing timing;
  };
  using Place = std::pair<Urgency, std::uint64_t>;
  struct Job {
    std::list<Ticket*> waiting;
    std::optional<Place> place;  // In the queue; nothing once it runs.
    Time queued;
    Urgency urgency = Urgency::kNow;
    int times_overtaken = 0;
  };

  void enqueue(const ViewRegion& region, Job& job, Urgency urgency);
  void dispatch();
  static Result work(const Method& method, const ViewRegion& region, Urgency urgency,
                     const Cached& stale, Time queued);
  void finish(const ViewRegion& region, const Result& result);

  std::shared_ptr<const Method> method_;
  Threads threads_;
  LruCache<ViewRegion, Cached, RegionOrder> cache_;
  std::map<ViewRegion, Job, RegionOrder> jobs_;
  std::map<Place, ViewRegion> queue_;
  LoadGauge cell_load_;
  LoadGauge instant_load_;
  std::uint64_t cache_hits_ = 0;
  std::uint64_t sets_kept_ = 0;
  std::uint64_t shed_count_ = 0;
  std::uint64_t arrivals_ = 0;
  unsigned running_ = 0;
};

}  // namespace sightline
