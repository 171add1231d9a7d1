#pragma once

#include "server/streaming/budget/ledger.h"
#include "server/streaming/plan/cell_planner.h"
#include "server/streaming/plan/cut_chooser.h"
#include "server/streaming/plan/glimpse.h"
#include "server/streaming/plan/transfer.h"
#include "server/streaming/world.h"

namespace sightline {

/// A client's cells have a scan only coarse, and from the air all else too: enough that a turn
/// shows no hole and a thin link no lag. This is one more set, for a small region about the eye,
/// that is fine where the eye looks.
///
///     aim() --> next: a scan glimpsed, computed, its nodes and a scan's textures sent --> shown
///
/// The client hears of a set only when it has all of it, and draws the last one until then.
class Focus {
 public:
  /// What the eye is doing, and what it may have.
  struct Aim {
    const Motion& motion;
    Gaze gaze;
    const CutChooser& cuts;
    /// That of the eye's cell.
    const Cut& own;
    std::optional<LinkEstimate> link;
  };

  struct Set {
    /// Its focus opens nothing of a scan until there is a glimpse.
    Query query;
    double wanted_radians = 0;
    bool is_moving = false;
    std::shared_ptr<const Glimpse> glimpse;
    /// It is at the tolerance that was wanted, or at the finest that the budget allows.
    bool is_final = false;
    std::unique_ptr<PvsService::Ticket> ticket;
    Transfer transfer;

    const Viewcell& region() const { return std::get<Viewcell>(query.region); }
    /// At this tolerance it would be no finer than a cell.
    double coarsest_radians() const {
      return wanted_radians * (glimpse ? Cut::kScanAsideFactor : query.cut.aside_factor);
    }
    const Gaze& gaze() const { return query.cut.focus.gaze; }
  };

  /// `world` and `ledger` must outlive this. `wake` is called when a set has been computed.
  Focus(const World& world, const Ledger& ledger, Usage usage, Scheduler::Task wake)
      : world_(world), ledger_(ledger), usage_(std::move(usage)), wake_(std::move(wake)) {}

  /// Begins the next set, unless the newest will do.
  void aim(const Aim& aim);
  /// The scene has changed, so the next aim() begins anew.
  void start_over();
  /// The client is to have none.
  void end();
  /// The next aim() begins anew if the client has dropped a node of either set.
  void forget(const IdSet& nodes);
  /// The next does not fit the budget after all. It is shown with nodes lacking, so that the client
  /// falls back on its cell and the last set can make way; and the one after it is coarser.
  void give_up_next();

  /// Null if there is none. Its transfer has no ids until it has been computed.
  Set* next();
  /// What the client has been told of; or null.
  const Set* shown() const { return shown_ ? &*shown_ : nullptr; }
  const Set* newest() const { return next_ ? &*next_ : shown(); }
  /// The newest whose cut is final; or null.
  const Set* chosen() const { return next_ && next_->ticket ? &*next_ : shown(); }
  void show_next();

  /// Whether the eye has no set of these that will do for another moment.
  bool is_wanted_now(const Motion& motion) const;

 private:
  bool will_do(const Set& set, const Aim& aim) const;
  Query query_for(const Aim& aim) const;
  double finest_for(const Cut& cut, double wanted_radians) const;
  void begin_glimpse(const Motion& motion);
  void ask_for_next(std::shared_ptr<const Glimpse> glimpse);
  void choose_tolerance(Set& set) const;

  const World& world_;
  const Ledger& ledger_;
  Usage usage_;
  Scheduler::Task wake_;
  std::optional<Set> shown_;
  std::optional<Set> next_;
  std::optional<Future<std::shared_ptr<const Glimpse>>> glimpsing_;
  std::optional<LinkEstimate> link_;
  bool is_shown_stale_ = false;
  /// Of the budget, for the nodes of a set.
  double share_ = policy::kFocusShare;
};

}  // namespace sightline
