#pragma once

#include <memory>

#include "server/streaming/plan/transfer.h"

namespace sightline {

/// Where one of a client's cells is in its life.
///
///     kWanted --> kSending <--> kComplete      A retired cell that is planned again goes back to
///                    |  ^          |           kSending or kReplacing, as its nodes may have been
///                    v  |          |           dropped meanwhile.
///                 kReplacing <-----+
///
///     any but kWanted --> kRetired --> released <-- kInherited
enum class CellState : std::uint8_t {
  /// The client has not heard of it. Its set may still be being computed.
  kWanted,
  /// The client has the set, and may lack some of its nodes.
  kSending,
  /// The client can draw it.
  kComplete,
  /// As kSending, for a newer set. The client goes on drawing the older until this one is whole.
  kReplacing,
  /// No longer planned, but still with the client, so that a change of plan leaves no hole.
  kRetired,
  /// The same, from an earlier connection. Only its handle is known.
  kInherited,
};

/// A viewcell at one cut, and what one client has of it.
class Cell {
 public:
  /// A client draws the second and the third only while it has no other set where it is.
  enum class Role : std::uint8_t { kOrdinary, kPreview, kReserve };

  Cell(const Viewcell& box, const Cut& cut, Role role = Role::kOrdinary)
      : box_(box), cut_(cut), role_(role) {}
  static Cell inherited(std::uint32_t handle);

  CellState state() const { return state_; }
  const Viewcell& box() const { return box_; }
  const Cut& cut() const { return cut_; }
  Role role() const { return role_; }

  /// Of the newest set that the client has; 0 before there is one.
  std::uint32_t handle() const { return handle_; }
  Transfer& transfer() { return transfer_; }
  const Transfer& transfer() const { return transfer_; }
  /// The set that is being replaced; otherwise null.
  const IdSet* older_ids() const { return older_ids_.get(); }
  /// All that the client has to be told to forget.
  std::vector<std::uint32_t> handles() const;

  /// The client's set of it is from before an edit.
  bool is_outdated = false;

  /// The claim on its set. A new one may give a newer set than the client has.
  std::unique_ptr<PvsService::Ticket> ticket;
  /// What the ticket gives; null until it is ready.
  const IdSet* computed_ids() const { return ticket ? ticket->pvs().get() : nullptr; }

  /// Whether the client has a set of it that it can draw, as far as is known.
  bool is_drawable() const { return transfer_.is_done() || older_handle_ != 0; }

  // The changes of state.

  /// The client is told of the computed set, under a new handle.
  void announce(std::uint32_t handle);
  /// Its transfer is done. Returns the handle of the set that this replaces, or 0.
  std::uint32_t complete();
  /// Some of its nodes may have been dropped, or are to be sent in another order.
  void recheck();
  void retire() { state_ = CellState::kRetired; }
  void revive();

 private:
  Viewcell box_;
  Cut cut_;
  Role role_;
  CellState state_ = CellState::kWanted;
  std::uint32_t handle_ = 0;
  Transfer transfer_;
  std::uint32_t older_handle_ = 0;
  Pvs older_ids_;
};

}  // namespace sightline
