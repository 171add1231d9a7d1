#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "common/net/token_bucket.h"
#include "server/streaming/cell_planner.h"
#include "server/streaming/cell_table.h"
#include "server/streaming/instant_tier.h"
#include "server/streaming/piece_sender.h"
#include "server/streaming/place_guide.h"
#include "server/streaming/tour_guide.h"

namespace sightline {

/// Decides what to send one client next. It has no socket, clock or queue of its own: the network
/// asks for a message only when it can send one, so each is chosen as late as possible.
///
/// First comes the ε-set, which is the least that makes a right picture; then the eye's cell; then
/// the other cells, by the time it would take to reach them. Within each, near nodes go first. If
/// the eye has nothing to draw and its set is large, a coarser one goes before them all.
/// Refinements and then textures come last, so that a thin link shows plain buildings and no holes.
class Session {
 public:
  /// `wake` says that next_message() may have something new to give.
  Session(const World& world, std::function<void()> wake);

  bool has_greeted() const { return planner_.has_value(); }

  /// Both throw an Error, whose text is for the client, if the connection has to end.
  void receive(const wire::ClientMessage& message, Time now);
  Outgoing next_message(Time now, bool may_refine = true);

  /// Whether the last next_message() had only refinements and textures left to look at, and was not
  /// allowed to.
  bool has_put_off_detail() const { return has_put_off_detail_; }

  /// For when nothing has been sent for World::heartbeat. Nothing unless the client was promised
  /// them.
  Outgoing heartbeat();
  bool sends_heartbeats() const { return sends_heartbeats_; }

  /// The world has a new snapshot, without the `removed` nodes, or its sampled sets have
  /// improved. Each cell that this changes is sent again, and its old set released only once the
  /// new one is all there.
  void refresh(const IdSet& removed, Time now);

 private:
  void greet(const wire::Hello& hello);
  void ask_instant(const Neighbourhood& region, Time now);
  bool adapt(Time now);
  void replan(Time now);
  Urgency urgency_of_jump(Time now);
  std::size_t affordable_cells() const;
  bool lacks_much() const;
  Cut cut_for(double tolerance_radians, const Viewcell& cell) const;
  void ask_for(Cell& cell, Urgency urgency);
  bool is_heavy(const IdSet& ids) const;
  void fit_cut_to_budget(Time now);

  Outgoing reply(Time now);
  Outgoing stream(Time now, bool may_refine);
  Outgoing stream_own_view(Time now);
  Outgoing refine(Sets needed, bool is_settled);
  Lookahead lookahead() const;
  bool needs_preview();
  Outgoing announce(Cell& cell, Time now);
  Outgoing complete(Cell& cell);
  Outgoing deliver(Transfer& transfer);
  std::vector<const IdSet*> needed_sets() const;
  std::size_t batch_bytes() const {
    return std::min<std::size_t>(window_.size_bytes() / 4, 64 << 10);
  }

  const World& world_;
  std::function<void()> wake_;
  /// Of the workers' time.
  Account account_;
  SendWindow window_;
  std::optional<CellPlanner> planner_;
  std::optional<PieceSender> sender_;
  InstantTier instant_;
  TourGuide guide_;
  PlaceGuide places_;
  bool takes_places_ = false;
  bool sends_heartbeats_ = false;
  bool owes_welcome_ = false;
  bool owes_accuracy_ = false;
  bool is_resumed_ = false;
  bool has_dictionary_ = false;
  /// The last that the client was told of.
  std::uint64_t revision_ = 0;
  /// For the sets that it has to wait for. A client that runs out is served after all the others.
  TokenBucket jumps_{10, 20};
  bool is_throttled_ = false;

  Motion motion_;
  Gaze gaze_;
  std::uint32_t position_number_ = 0;
  /// Those that pieces are chosen for.
  Box eyes_;
  CellTable cells_;
  /// Of the cut: as the client asked, and as its budget allows. Zero if it gets no groups.
  double wanted_tolerance_ = 0;
  double tolerance_ = 0;
  /// The last set of the eye's cell that was weighed against the budget.
  Pvs weighed_;
  Viewcell weighed_box_;
  /// Of the newest set for the eye's cell. Its neighbours' are much the same.
  std::size_t set_bytes_ = 0;
  bool has_put_off_detail_ = false;
  bool is_prefetch_postponed_ = false;
  /// The budget has no room for more prefetch until the eye changes cell.
  bool is_full_ = false;
};

}  // namespace sightline
