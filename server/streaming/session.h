#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "common/net/token_bucket.h"
#include "server/streaming/cell_planner.h"
#include "server/streaming/instant_tier.h"
#include "server/streaming/tour_guide.h"

namespace sightline {

/// Decides what to send one client next. It has no socket, clock or queue of its own: the network
/// asks for a message only when it can send one, so each is chosen as late as possible.
///
/// First comes the ε-set, which is the least that makes a right picture; then the eye's cell; then
/// the other cells, by the time it would take to reach them. Within each, near objects go first.
/// Detail comes last, so that a thin link shows plain buildings and no holes.
class Session {
 public:
  /// `wake` says that next_message() may have something new to give.
  Session(const World& world, std::function<void()> wake);

  bool has_greeted() const { return planner_.has_value(); }

  /// Both throw an Error, whose text is for the client, if the connection has to end.
  void receive(const wire::ClientMessage& message, Time now);
  Outgoing next_message(Time now);

  /// For when nothing has been sent for World::heartbeat. Nothing unless the client was promised
  /// them.
  Outgoing heartbeat();
  bool sends_heartbeats() const { return sends_heartbeats_; }

  /// The world has a new snapshot, without the `removed` objects, or its sampled sets have
  /// improved. Each cell that this changes is sent again, and its old set released only once the
  /// new one is all there.
  void refresh(const IdSet& removed, Time now);

 private:
  struct Cell {
    Viewcell box;
    std::unique_ptr<PvsService::Ticket> ticket;
    /// Zero until the client has the set.
    std::uint32_t handle = 0;
    /// The set of that handle. After a refresh, the ticket may give a newer one.
    Consignment consignment;
    /// An older set, which the client draws until this one has arrived.
    std::uint32_t superseded = 0;
    Pvs superseded_ids;

    const IdSet* ids() const { return ticket->pvs().get(); }
  };

  void greet(const wire::Hello& hello);
  void ask_instant(const Neighbourhood& region, Time now);
  bool adapt(Time now);
  void replan(Time now);
  Urgency urgency_of_jump(Time now);
  std::size_t affordable_cells() const;
  bool lacks_much() const;
  std::unique_ptr<PvsService::Ticket> ticket_for(const Viewcell& box, Urgency urgency);
  std::vector<const IdSet*> covering_sets(const Box& box) const;

  Outgoing reply(Time now);
  wire::Welcome welcome() const;
  wire::Revision revision() const;
  Outgoing stream(Time now);
  Outgoing retire(std::size_t count);
  Outgoing announce(Cell& cell, Time now);
  void renew_if_stale(Cell& cell);
  Outgoing deliver(Consignment& consignment);
  Outgoing complete(Cell& cell);
  std::vector<const IdSet*> planned_sets() const;
  std::size_t batch_bytes() const {
    return std::min<std::size_t>(window_.size_bytes() / 4, 64 << 10);
  }

  const World& world_;
  std::function<void()> wake_;
  /// Of the workers' time.
  Account account_;
  SendWindow window_;
  std::optional<CellPlanner> planner_;
  std::optional<Courier> courier_;
  InstantTier instant_;
  TourGuide guide_;
  bool sends_heartbeats_ = false;
  bool owes_welcome_ = false;
  bool owes_accuracy_ = false;
  bool is_resumed_ = false;
  /// The last that the client was told of.
  std::uint64_t revision_ = 0;
  /// For the sets that it has to wait for. A client that runs out is served after all the others.
  TokenBucket jumps_{10, 20};
  bool is_restless_ = false;

  Motion motion_;
  std::vector<Cell> cells_;  // Most urgent first; the first has the eye.
  /// No longer planned, but still with the client; oldest first. They are released only when the
  /// planned cells have arrived, so that a change of cell size leaves no hole.
  std::vector<Cell> retired_;
  std::uint32_t last_handle_ = 0;
  /// Of the newest set for the eye's cell. Its neighbours' are much the same.
  std::size_t set_bytes_ = 0;
  bool is_prefetch_postponed_ = false;
  /// The budget has no room for more prefetch until the eye changes cell.
  bool is_full_ = false;
};

}  // namespace sightline
