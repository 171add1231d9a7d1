#pragma once

#include "common/net/token_bucket.h"
#include "server/streaming/plan/cell_planner.h"
#include "server/streaming/plan/cell_table.h"
#include "server/streaming/plan/cut_chooser.h"
#include "server/streaming/plan/focus.h"
#include "server/streaming/plan/instant_tier.h"
#include "server/streaming/plan/texture_needs.h"

namespace sightline {

/// What one client should have: the sets of the cells about its eye, which it has computed, and the
/// eyes that finer pieces and textures are to serve. It does not choose what is sent when.
class ViewPlan {
 public:
  /// `world` and `ledger` must outlive this. `wake` is called when a set is ready.
  ViewPlan(const World& world, const wire::Hello& hello, const Ledger& ledger, Usage usage,
           std::function<void()> wake);

  // What may change it. Each throws Error if what the client said is out of range.

  void move(const wire::Position& position, const std::optional<LinkEstimate>& link, Time now);
  void follow_link(const std::optional<LinkEstimate>& link, Time now);
  void set_tolerance(double radians, Time now);
  void ask_instant(const Neighbourhood& region, Time now);
  /// The world has a new snapshot if it `is_edited`, and otherwise better samples.
  void refresh(bool is_edited, Time now);
  /// Sets may have become ready, which can call for fewer cells or for coarser ones.
  void take_stock(Time now);

  /// There is nothing to plan before the first position.
  bool has_begun() const { return !cells_.planned().empty(); }
  const Gaze& gaze() const { return gaze_; }
  const Motion& motion() const { return motion_; }
  const Vec3& eye() const { return motion_.eye; }
  std::uint32_t position_number() const { return position_number_; }
  double cell_size_m() const { return planner_.cell_size_m(); }
  /// `wanted`, unless the client jumps about faster than anyone travels.
  Urgency urgency(Urgency wanted) const { return is_throttled_ ? Urgency::kThrottled : wanted; }

  CellTable& cells() { return cells_; }
  InstantTier& instant() { return instant_; }
  /// Where one is needed, it is aimed at the eye as that is now.
  Focus& aimed_focus();
  Focus& focus() { return focus_; }
  /// Where none is needed, the client must not go on drawing the last.
  Outgoing withdraw_focus();

  /// Whether to wait for all of it would hold up the first picture, and a coarser set would not.
  bool is_heavy(const IdSet& ids) const;
  /// Null for the most part. One begins if the eye has nothing to draw, and its set is heavy.
  Cell* preview();

  /// Whether there is more of it to send, or it is too soon to tell.
  bool awaits_reserve() const;

  /// As CellTable::announce().
  Outgoing announce(Cell& cell, Time now);

  /// All that are planned, the eye's own first; and those whose nodes are to be refined.
  std::vector<const IdSet*> needed_sets() const;
  std::vector<const IdSet*> sets_to_refine() const;
  /// Those that finer pieces are chosen for. They change less often than the eye.
  const Box& eyes();
  Lookahead lookahead() const;
  double solid_reach_m() const;

 private:
  bool adapt(const std::optional<LinkEstimate>& link, Time now);
  void replan(Time now);
  void count_jump(Time now);
  void ask_for(Cell& cell, Urgency urgency);
  bool is_near_a_bridge(const Vec3& eye) const;
  std::size_t affordable_cells() const;
  bool lacks_much() const;
  bool has_focus() const;
  void add_focus_sets(std::vector<const IdSet*>& sets) const;

  const World& world_;
  const Ledger& ledger_;
  Usage usage_;
  std::function<void()> wake_;
  CellPlanner planner_;
  CutChooser cut_;
  CellTable cells_;
  InstantTier instant_;
  Focus focus_;

  bool has_had_view_;
  bool is_resumed_;
  std::optional<LinkEstimate> link_;
  Motion motion_;
  Gaze gaze_;
  std::uint32_t position_number_ = 0;
  Box eyes_;
  /// For the sets that it has to wait for.
  TokenBucket jumps_{policy::kJumpsEachSecond, policy::kJumpsInABurst};
  bool is_throttled_ = false;
  /// Of the newest set for the eye's cell. Its neighbours' are much the same.
  std::size_t set_bytes_ = 0;
  bool is_prefetch_postponed_ = false;
};

}  // namespace sightline
