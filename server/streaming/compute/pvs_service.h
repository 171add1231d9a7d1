#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "common/geometry/neighbourhood.h"
#include "common/geometry/viewcell_grid.h"
#include "common/id_set.h"
#include "common/lru_cache.h"
#include "server/model/cut.h"
#include "server/streaming/cache/shared_cache.h"
#include "server/streaming/compute/scheduler.h"

namespace sightline {

using Pvs = std::shared_ptr<const IdSet>;

using ViewRegion = std::variant<Viewcell, Neighbourhood>;

constexpr std::uint32_t kFirstWallId = 1U << 31;

/// What a set is wanted for.
struct Query {
  ViewRegion region;
  Cut cut;
  /// For a cell, the answer is then a set of sides, as in server/model/side.h. For a neighbourhood,
  /// its walls follow its nodes, with kFirstWallId added.
  bool is_for_sides = false;
};

/// Computes sets for all clients, as jobs of a Scheduler, and belongs to its home thread. Requests
/// for one cell share a computation, the sets of cells are kept in a bounded cache, and work that
/// nobody waits for any more is ended.
class PvsService {
  struct QueryOrder {
    bool operator()(const Query& a, const Query& b) const;
  };
  struct Cached {
    Pvs pvs;
    Clock::duration compute_time{};
    std::size_t revision = 0;
  };

 public:
  /// For services that are all revised in the same way.
  using Shared = SharedCache<Query, Cached, QueryOrder>;
  using Compute = std::function<IdSet(const Query&, Urgency, const Checkpoint&)>;
  /// Whether a set that was computed so many revisions ago is good still.
  using StillHolds =
      std::function<bool(const Query&, const IdSet&, std::size_t, const Checkpoint&)>;

  /// A claim on one cell's set. To destroy it withdraws the request.
  class Ticket {
   public:
    /// `on_ready` is called later, on the home thread, unless the set is in the cache.
    Ticket(PvsService& service, const Query& query, Urgency urgency, Scheduler::Task on_ready,
           Usage usage = {});
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    bool is_waiting() const { return waiting_at_.has_value(); }

    /// Null until it is ready. Throws Error if the computation failed.
    const Pvs& pvs() const;
    /// A set is of the revision at which it became ready, unless edits kept coming faster than a
    /// cell could be computed. It is then of an earlier one, and should be asked for again.
    bool is_stale() const { return is_stale_; }
    /// All zero for a set from the cache, which still knows how long it took. Pauses count as time
    /// in the queue.
    const Timing& timing() const { return timing_; }
    Clock::duration compute_time() const { return compute_time_; }

    /// Raises the urgency of the request, if it was lower.
    void hurry(Urgency urgency = Urgency::kNow);

   private:
    friend class PvsService;

    PvsService& service_;
    Query query_;
    Scheduler::Task on_ready_;
    Usage usage_;
    Pvs pvs_;
    bool is_stale_ = false;
    Timing timing_;
    Clock::duration compute_time_{};
    std::string failure_;
    std::optional<std::list<Ticket*>::iterator> waiting_at_;
  };

  /// `compute` runs on the workers. The service must outlive its tickets.
  PvsService(Compute compute, Scheduler& scheduler, std::size_t cache_bytes,
             Shared* shared = nullptr);

  /// The scene has changed. Nothing is thrown away: a cached set is put to `still_holds`, on a
  /// worker, when it is next asked for.
  void revise(Compute compute, StillHolds still_holds);

  std::uint64_t cache_hits() const { return cache_hits_; }
  /// How many sets were found good after an edit, and so not computed again.
  std::uint64_t sets_kept() const { return sets_kept_; }
  std::size_t cache_bytes() const { return cache_.size_bytes(); }

  /// Whether cells have lately been asked for faster than the workers could compute them. The work
  /// of overdrawn clients gives way to the rest, and so does not count.
  bool is_swamped(Time now);

  /// Whether a piece of optional work for this client is refused, because it would wait long, or
  /// crowd out the rest.
  bool sheds(const Usage& usage, Time now);
  std::uint64_t shed_count() const { return shed_count_; }
  /// Whether a crowd leaves the home thread or the workers little time to spare. All optional work
  /// is then refused, and detail waits until everyone has a view.
  bool is_pressed = false;

  /// Called on the home thread after each computation.
  std::function<void(const ViewRegion&, const Timing&)> on_computed;

 private:
  struct Method {
    Compute compute;
    StillHolds still_holds;
    std::size_t revision = 0;
  };
  struct Result : Cached {
    enum class Source { kComputed, kKept, kShared } source = Source::kComputed;
    std::string failure;
    Time finished;
  };
  struct Request {
    std::list<Ticket*> waiting;
    /// Nothing once the set is being handed out.
    std::optional<Scheduler::Job> job;
    Urgency urgency = Urgency::kThrottled;
    Time queued;
    int times_overtaken = 0;
  };

  Scheduler::Work prepare(const Query& query);
  static Result work(const Method& method, const Query& query, Urgency urgency, const Cached& stale,
                     const Checkpoint& checkpoint);
  void finish(const Query& query, Result result);

  std::shared_ptr<const Method> method_;
  Scheduler& scheduler_;
  LruCache<Query, Cached, QueryOrder> cache_;
  Shared* shared_;
  std::map<Query, Request, QueryOrder> requests_;
  LoadGauge cell_load_;
  LoadGauge instant_load_;
  LoadGauge overdrawn_load_;
  Time swamped_until_ = Time::min();
  std::uint64_t cache_hits_ = 0;
  std::uint64_t sets_kept_ = 0;
  std::uint64_t shed_count_ = 0;
};

}  // namespace sightline
